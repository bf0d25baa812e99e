"""Records. Compiled, because storing a balise group's data reads thousands of their variables."""

cimport cython
from cpython.object cimport PyObject
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_GET_SIZE

from collections.abc import Iterable
from sys import intern
from typing import SupportsIndex

cdef extern from "Python.h":
    bint PyUnicode_CHECK_INTERNED(object text)


@cython.no_gc  # it is immutable, so it can be part of no loop of references
cdef class Record:

    def __cinit__(self):
        self.names = ()

    def __init__(self, /, **values):
        for name, value in values.items():
            if type(value) is not int:
                values[name] = checked(name, value)
        self.hold(values)

    cdef object find(self, name):
        """None if there is no such variable. A name in the source is found by its address."""
        cdef Py_ssize_t index
        cdef bint by_address = is_interned(name)
        for index in range(PyTuple_GET_SIZE(self.names)):
            if PyTuple_GET_ITEM(self.names, index) == <PyObject*>name or (
                not by_address and self.names[index] == name
            ):
                if (value := self.values[index]) is not None:
                    return value
        return None

    cdef dict as_dict(self):
        cdef Py_ssize_t index
        return {
            self.names[index]: self.values[index]
            for index in range(len(self.names))
            if self.values[index] is not None
        }

    def __getitem__(self, name):
        if (value := self.find(name)) is None:
            raise KeyError(name)
        return value

    def get(self, name):
        return self.find(name)

    def rows(self, name):
        return () if (rows := self.find(name)) is None else rows

    def replace(self, /, **changes):
        return Record(**(self.as_dict() | changes))

    def without(self, *names):
        return Record(**{name: each for name, each in self.as_dict().items() if name not in names})

    def only(self, *names):
        return Record(**{name: each for name, each in self.as_dict().items() if name in names})

    def __or__(self, other):
        if not isinstance(other, Record):
            return NotImplemented
        return self.replace(**(<Record>other).as_dict())

    def __contains__(self, name):
        return self.find(name) is not None

    def __iter__(self):
        return iter(self.as_dict())

    def __eq__(self, other):
        if not isinstance(other, Record):
            return NotImplemented
        return self.as_dict() == (<Record>other).as_dict()

    def __hash__(self):
        return hash(frozenset(self.as_dict().items()))

    def __repr__(self):
        return f"Record({', '.join([f'{name}={each}' for name, each in self.as_dict().items()])})"

    def __reduce__(self):
        return type(self), (), self.as_dict()

    def __setstate__(self, dict values not None):
        self.hold(values)

    cdef hold(self, dict values):
        self.names, self.values = tuple([interned(name) for name in values]), list(values.values())


cdef inline bint is_interned(name) noexcept:
    return type(name) is str and PyUnicode_CHECK_INTERNED(name)


cdef inline object interned(name):
    return name if is_interned(name) else intern("".join(name))  # a subclass of str cannot be


cdef object checked(name, value):
    """An integer, a tuple of rows, or None for no rows."""
    if isinstance(value, int):  # before the rows: a set of flags is iterable too
        return int(value)
    if isinstance(value, Iterable):
        return tuple(value) or None
    if isinstance(value, SupportsIndex):
        return int(value)
    raise TypeError(f"{name} must be an integer or a list of rows, not {value!r}")
