"""Bits to records. Compiled, because the on-board's worst cycle decodes a whole balise group."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from evc.language._record cimport Record

from sys import intern

from evc.language.errors import LanguageError
from evc.language.layout import Field, Rows, When

cdef enum Kind:
    VALUE
    PACKET_LENGTH
    MESSAGE_LENGTH
    WHEN
    ROWS
    OPAQUE

cdef class Program


@cython.final
cdef class Step:
    """One node of a layout, with its variable (for rows, the counter) looked up."""

    cdef Kind kind
    cdef str name, qualifier
    cdef Py_ssize_t place  # of its value in the record
    cdef int bits
    cdef bint signed_, leading
    cdef uint64_t spare_start, spare_stop
    cdef object scattered_spare  # None where the spare values are one range
    cdef frozenset values
    cdef tuple body
    cdef Program row

    def __init__(self, node, variables, list names):
        """Adds to `names` the keys under which it files something."""
        self.place = len(names)
        if isinstance(node, Field):
            self.kind = {"L_PACKET": PACKET_LENGTH, "L_MESSAGE": MESSAGE_LENGTH}.get(
                node.name, VALUE
            )
            if self.kind == VALUE:
                names.append(node.key)
            self.take(variables[node.name])
        elif isinstance(node, When):
            self.kind, self.qualifier, self.values = WHEN, intern(node.key), node.values
            self.body = tuple([Step(each, variables, names) for each in node.body])
        elif isinstance(node, Rows):
            self.kind, self.leading = ROWS, node.leading
            self.row = Program(node.body, variables)
            names.append(node.key)
            self.take(variables[node.counter])
        else:
            self.kind = OPAQUE
            names += ("L_DATA", "DATA")

    cdef take(self, variable):
        self.name, self.bits, self.signed_ = variable.name, variable.bits, variable.signed
        if isinstance(variable.spare, range):
            self.spare_start, self.spare_stop = variable.spare.start, variable.spare.stop
        else:
            self.scattered_spare = variable.spare


@cython.final
cdef class Program:
    """A layout made ready for the reader."""

    cdef tuple steps, names

    def __init__(self, layout, variables):
        names = []
        self.steps = tuple([Step(node, variables, names) for node in layout])
        self.names = tuple(map(intern, names))


@cython.final
@cython.no_gc
cdef class Reader:
    """Reads one record after another, most significant bit first (7.3.2.10)."""

    cdef bytes data
    cdef const unsigned char* octets
    cdef bint check_spare
    cdef readonly Py_ssize_t position
    cdef Py_ssize_t size
    cdef Py_ssize_t start, limit  # of the record being read
    cdef Py_ssize_t length_at  # where its L_PACKET lies, or -1

    def __cinit__(self, data, bint check_spare=True):
        self.data = data if type(data) is bytes else bytes(data)
        self.octets = self.data
        self.size = 8 * len(self.data)
        self.check_spare = check_spare

    def next_nid(self):
        """The next eight bits, left unread; -1 if there are fewer."""
        return <int>self.peek(8) if self.size - self.position >= 8 else -1

    cpdef read(self, Program program):
        self.start, self.limit, self.length_at = self.position, self.size, -1
        record = self.record(program, None)
        if self.length_at >= 0 and self.position != self.limit:
            raise self.wrong_length(f"its variables take {self.position - self.start}")
        return record

    def read_packets(self, dict programs not None, list packets not None):
        while self.size - self.position >= 8 and (program := programs.get(self.peek(8))):
            packets.append(self.read(program))

    cdef Record record(self, Program program, Record outer):
        cdef Record record = Record.__new__(Record)
        record.names, record.values = program.names, [None] * len(program.names)
        self.fill(program.steps, record, outer)
        return record

    cdef int fill(self, tuple steps, Record record, Record outer) except -1:
        cdef Step step
        for step in steps:
            if step.kind == VALUE:
                record.values[step.place] = self.value(step)
            elif step.kind == WHEN:
                qualifier = record.find(step.qualifier)
                if (outer[step.qualifier] if qualifier is None else qualifier) in step.values:
                    self.fill(step.body, record, outer)
            elif step.kind == ROWS:
                record.values[step.place] = self.rows(step, record)
            elif step.kind == PACKET_LENGTH:
                self.packet_length(step)
            elif step.kind == MESSAGE_LENGTH:
                self.message_length(step)
            else:
                record.values[step.place] = self.limit - self.position
                record.values[step.place + 1] = self.opaque()
        return 0

    cdef inline object value(self, Step step):
        cdef uint64_t raw = self.take(step)
        if self.check_spare and (
            step.spare_start <= raw < step.spare_stop
            or step.scattered_spare is not None and raw in step.scattered_spare
        ):
            raise LanguageError(f"{raw} is a spare value", step.name, self.position - step.bits)
        if step.signed_ and raw >> (step.bits - 1):  # 7.3.2.7
            return <int64_t>raw - (<int64_t>1 << step.bits)
        return raw

    cdef tuple rows(self, Step step, Record outer):
        """None if there are none."""
        first = self.record(step.row, outer) if step.leading else None
        cdef int count = <int>self.take(step)
        if not count:
            return None if first is None else (first,)
        cdef list rows = [] if first is None else [first]
        for _ in range(count):
            rows.append(self.record(step.row, outer))
        return tuple(rows)

    cdef int packet_length(self, Step step) except -1:
        cdef Py_ssize_t length = <Py_ssize_t>self.take(step)
        self.length_at, self.limit = self.position - step.bits, self.start + length
        if self.limit > self.size:
            raise self.wrong_length(f"only {self.size - self.start} are left")
        if self.limit < self.position:
            raise self.wrong_length(f"its header alone takes {self.position - self.start}")
        return 0

    cdef int message_length(self, Step step) except -1:
        cdef Py_ssize_t length = <Py_ssize_t>self.take(step)
        if 8 * length != self.size:  # 8.4.4.2.1
            cause = f"the message claims {length} bytes, but has {self.size // 8}"
            raise LanguageError(cause, step.name, self.position - step.bits)
        return 0

    cdef object opaque(self):
        cdef int count
        data = 0
        while self.position < self.limit:
            count = min(64, self.limit - self.position)
            data = data << <object>count | <object>self.peek(count)
            self.position += count
        return data

    cdef inline uint64_t take(self, Step step) except? 0xFFFF:
        if self.position + step.bits > self.limit:
            if self.length_at >= 0:
                raise self.wrong_length(f"{step.name} at bit {self.position} runs past them")
            raise LanguageError(f"the data ends at bit {self.size}", step.name, self.position)
        cdef uint64_t raw = self.peek(step.bits)
        self.position += step.bits
        return raw

    cdef inline uint64_t peek(self, int count) noexcept:
        """Up to 64 bits, which the caller knows to be there."""
        cdef Py_ssize_t at = self.position
        cdef const unsigned char* octets = self.octets + (at >> 3)
        cdef uint64_t word
        if count <= 24 and at + 32 <= self.size:  # nearly every variable
            word = <uint64_t>octets[0] << 24 | octets[1] << 16 | octets[2] << 8 | octets[3]
            return word >> (32 - (at & 7) - count) & ((1 << count) - 1)
        cdef uint64_t raw = 0
        cdef int left, part
        while count:
            left = 8 - (at & 7)
            part = min(left, count)
            raw = raw << part | (self.octets[at >> 3] >> (left - part)) & ((1 << part) - 1)
            at += part
            count -= part
        return raw

    cdef object wrong_length(self, str but):
        cause = f"the packet claims {self.limit - self.start} bits, but {but}"
        return LanguageError(cause, "L_PACKET", self.length_at)
