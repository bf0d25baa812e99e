"""The supervised targets (3.13.8.2), each with its curves and pre-indication location."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc

from evc.core.arcs cimport Node, build_curve, cut_above, location_at
from evc.core.envelope cimport Element, Envelope, element_at, element_end
from evc.core.limits cimport (
    EBD_TO_SPEED,
    EBD_TO_STOP,
    EOA,
    LOA,
    MRSP_DECREASE,
    SBD,
    SR_END,
    SVL,
    Basis,
    Ceiling,
    Limits,
    Motion,
    ceiling_of,
    f41,
    limits_of,
    permitted_at_target_speed,
    steady,
    times_for,
)
from evc.core.track cimport Segments

cdef double T_PREINDICATION = 7  # A.3.1
cdef double T_41 = 1  # SUBSET-041 5.2.1.1
# The top speed is this far above the MRSP, so that it seldom has to be raised.
cdef double TOP_FACTOR = 1.25, TOP_MARGIN = 15
cdef double D_ROUNDING = 1


@cython.final
cdef class Targets:

    def __cinit__(self, int nodes=POOL_NODES):
        self.brakes, self.track, self.mrsp = Brakes(), Track(), Mrsp()
        self.pool.size = nodes
        self.pool.nodes = <Node*>malloc(nodes * sizeof(Node))
        if self.pool.nodes == NULL:
            raise MemoryError()
        self.clear()

    def __dealloc__(self):
        free(self.pool.nodes)

    def clear(self, bint ceiling_only=False):
        self.ceiling_only = ceiling_only
        self.d_loa = self.d_eoa = self.d_svl = self.d_sr_end = INFINITY

    def set_loa(self, double location, double speed):
        self.d_loa, self.v_loa = location, speed

    def set_eoa(self, double eoa, double svl):
        self.d_eoa, self.d_svl = eoa, svl

    def set_sr_end(self, double location):
        self.d_sr_end = location

    def limits(self, double v_est, double v_ura, double a_est):
        cdef double v_delta0 = v_ura if self.brakes.compensate_speed else 0
        cdef Motion motion = Motion(v_est, v_delta0, a_est, -INFINITY)
        cdef const Target* target
        cdef int index
        rows = []
        for index in range(self.decreases, self.count):
            target = &self.items[index]
            row = <dict>limits_of(target, &self.nominal[<int>target.basis], &motion)
            rows.append({**row, "d_curve": location_at(&target.curve, v_est, motion.d_train)})
        return rows

    def service_limits(self, double location, double v_est, double d_train):
        """5.18.4.2, 5.18.8.3: the SBI and the Permitted limit of an SBD with its foot there."""
        cdef Model expected = Model(
            &self.brakes.expected[0], self.track.for_target(False), False, INFINITY, NULL
        )
        cdef Pool spare = self.pool  # the nodes beyond those in use are borrowed
        cdef Motion motion = Motion(v_est, 0, 0, d_train)
        cdef Target target
        target.kind, target.basis, target.location = EOA, SBD, location
        target.speed, target.gui.count = ceiling_of(0), 0
        build_curve(&target.curve, &spare, &expected, location, 0, 0)
        if spare.overflowed:
            return -INFINITY, -INFINITY
        cdef Limits limits = limits_of(&target, &self.nominal[<int>SBD], &motion)
        return limits.d_sbi, limits.d_p

    def stops_in_time(self, double v, bint by_service_brake, double antenna_to_front):
        """3.11.11.6 to 3.11.11.9, for a train at zero and the EOA at the permitted distance."""
        cdef Ceiling ceiling = ceiling_of(v)
        cdef Motion motion = steady(
            self.brakes, ceiling.sbi if by_service_brake else ceiling.ebi, -INFINITY
        )
        cdef Limits ebd = limits_of(self.svl, &self.nominal[<int>EBD_TO_STOP], &motion)
        cdef Limits sbd = limits_of(self.svl - 1, &self.nominal[<int>SBD], &motion)
        cdef double d_offset = antenna_to_front + T_41 * motion.v_est
        cdef double d_offset_ebd = d_offset + T_41 * motion.v_delta0
        if by_service_brake:
            return d_offset_ebd <= ebd.d_sbi and d_offset <= sbd.d_sbi
        return d_offset_ebd <= ebd.d_ebi

    def indications(self, double offset):
        cdef const Target* target
        cdef int index
        rows = []
        for index in range(self.count):
            target = &self.items[index]
            rows.append((target.location - offset, target.indication - offset, target.basis == SBD))
        return tuple(rows)

    def before_pre_indication(self, double seconds):
        """3.8.2.3 a"""
        cdef double[2] nearest = [INFINITY, INFINITY]
        cdef double d
        cdef int index
        cdef bint sbd
        for index in range(self.decreases, self.count):
            d, sbd = self.items[index].pre_indication, self.items[index].basis == SBD
            if d < INFINITY:
                d -= seconds * ceiling_of(self.mrsp.lowest(d, d)).warning
                nearest[sbd] = min(nearest[sbd], d)
        return nearest[0], nearest[1]

    cdef bint build(self) noexcept nogil:
        cdef const Element* element
        cdef double nearest = INFINITY
        cdef int index
        self.mrsp.build()
        self.track.build(self.brakes)
        for index in range(<int>BASES):
            self.nominal[index] = times_for(self.brakes, <Basis>index, 1, False)
            self.predicted[index] = times_for(self.brakes, <Basis>index, 1, True)
        self.count = 0
        self.svl = NULL

        for index in range(1, 0 if self.ceiling_only else self.mrsp.profile.count):
            element = &self.mrsp.profile.elements[index]
            if element.value < (element - 1).value:
                self.add(MRSP_DECREASE, element.start, element.value, element.marked)
        self.decreases = self.count
        if self.d_loa < INFINITY:
            self.add(LOA, self.d_loa, self.v_loa, False)
        if self.d_eoa < INFINITY:
            self.add(EOA, self.d_eoa, 0, False)
            self.svl = &self.items[self.count]
            self.add(SVL, self.d_svl, 0, False)
        if self.d_sr_end < INFINITY:
            self.add(SR_END, self.d_sr_end, 0, False)
        self.first, self.pool_is_full = -1, False
        self.v_highest = ceiling_of(self.mrsp.highest).ebi + f41(self.mrsp.highest)
        if not self.lay_all(TOP_FACTOR * self.v_highest + TOP_MARGIN):
            return False

        for index in range(self.count):
            self.find_pre_indication(&self.items[index])
        for index in range(self.decreases - 1, -1, -1):
            nearest = min(nearest, self.items[index].pre_indication)
            self.items[index].nearest_pre_indication = nearest
        return True

    cdef bint cover(self, double v) noexcept nogil:
        cdef double before = self.v_top
        if v < self.v_top or not self.pool.any_cut or self.pool_is_full:
            return False
        if not self.lay_all(TOP_FACTOR * v):
            self.pool_is_full = True  # a cut curve errs towards braking
            self.lay_all(before)
        return True

    cdef void add(self, Kind kind, double location, double v, bint tsr) noexcept nogil:
        cdef Target* target = &self.items[self.count]
        self.count += 1
        target.kind = kind
        target.basis = SBD if kind == EOA else EBD_TO_SPEED if v > 0 else EBD_TO_STOP
        target.tsr = tsr and self.track.default_gradient != 0
        target.location = location
        target.speed = ceiling_of(v)

    cdef bint lay_all(self, double v_top) noexcept nogil:
        cdef const Segments* segments
        cdef Target* target
        cdef double reach = INFINITY
        cdef int index, tsr
        self.v_top, self.pool.used = v_top, 0
        self.pool.overflowed = self.pool.any_cut = False
        for tsr in range(1 + (self.track.default_gradient != 0)):
            segments = self.track.for_target(tsr)
            self.safe[tsr] = Model(
                &self.brakes.safe[0], segments, True, self.brakes.a_maxredadh(), NULL
            )
            self.normal[tsr] = Model(&self.brakes.normal[0], segments, False, INFINITY, NULL)
            cut_above(&self.safe[tsr], v_top, self.v2_clear_safe[tsr])
            if self.brakes.guidance:
                cut_above(&self.normal[tsr], v_top, self.v2_clear_normal[tsr])

        for index in range(self.count):
            self.lay(&self.items[index])
            if self.pool.overflowed:
                return False
        for index in range(self.decreases - 1, -1, -1):
            target = &self.items[index]
            reach = min(reach, location_at(&target.curve, v_top, -INFINITY))
            if target.gui.count:
                reach = min(reach, location_at(&target.gui, v_top, -INFINITY))
            target.reach = reach
        return True

    cdef void lay(self, Target* target) noexcept nogil:
        cdef Model safe = self.safe[target.tsr], normal = self.normal[target.tsr]
        cdef Model expected = Model(&self.brakes.expected[0], safe.segments, False, INFINITY, NULL)
        cdef Kind kind = target.kind
        cdef double location = target.location, v = target.speed.permitted, gui_foot = location
        target.gui.count = 0
        if kind != MRSP_DECREASE or self.d_eoa <= location <= self.d_svl:
            safe.v2_clear = normal.v2_clear = NULL  # a release speed may ask for any speed

        if kind == EOA:  # 3.13.8.4.1
            build_curve(&target.curve, &self.pool, &expected, location, 0, 0)
        elif kind == SVL or kind == SR_END:  # 3.13.8.3.2, 3.13.8.3.3
            build_curve(&target.curve, &self.pool, &safe, location, 0, 0)
        else:  # 3.13.8.3.1
            build_curve(&target.curve, &self.pool, &safe, location, target.speed.ebi, v)
        if self.pool.overflowed:
            return

        if self.brakes.guidance:  # 3.13.8.5.2
            if kind != EOA and kind != SVL:
                gui_foot = permitted_at_target_speed(
                    self.brakes, target, &self.nominal[<int>target.basis]
                )
            if gui_foot > -INFINITY:
                build_curve(&target.gui, &self.pool, &normal, gui_foot, v, v)

    cdef double indication_at(self, const Target* target, double v, double d_train) noexcept nogil:
        if v < target.speed.permitted:
            return INFINITY  # the curves do not reach down to that speed
        cdef Motion motion = steady(self.brakes, v, d_train)
        return limits_of(target, &self.predicted[<int>target.basis], &motion).d_i

    cdef void find_pre_indication(self, Target* target) noexcept nogil:
        """3.13.9.5"""
        cdef const Envelope* mrsp = &self.mrsp.profile
        cdef int first = element_at(mrsp, self.mrsp.start), n
        cdef double start, v, d_i
        # No element in rear of this can hold the indication location, whatever its speed.
        cdef double earliest = self.indication_at(target, self.mrsp.highest, -INFINITY) - D_ROUNDING
        if element_end(mrsp, first) <= self.mrsp.start:
            first += 1
        for n in range(max(first, element_at(mrsp, earliest)), mrsp.count):
            start = max(mrsp.elements[n].start, self.mrsp.start)
            v = mrsp.elements[n].value
            if start >= target.location and n > first:
                break
            d_i = self.indication_at(target, v, start)
            if d_i <= start and n == first:
                d_i = -INFINITY  # 3.13.9.5.9, 3.13.9.5.10
            elif d_i <= start:
                d_i, v = start, mrsp.elements[n - 1].value  # 3.13.9.5.6
            if d_i <= element_end(mrsp, n):  # 3.13.9.5.5
                target.indication, target.pre_indication = d_i, d_i - v * T_PREINDICATION
                return
        target.indication = target.pre_indication = INFINITY

    cdef bint advance(self, double max_safe_front) noexcept nogil:
        cdef int first = max(self.first, 0), index
        cdef const Target* target
        while first < self.decreases and self.items[first].location < max_safe_front:
            first += 1
        while first > 0 and self.items[first - 1].location >= max_safe_front:
            first -= 1  # the train has moved back (A.3.6.2.1.1)
        if first == self.first:
            return False
        self.first = first
        self.pre_indication_ebd = self.pre_indication_sbd = INFINITY
        if first < self.decreases:
            self.pre_indication_ebd = self.items[first].nearest_pre_indication
        for index in range(self.decreases, self.count):
            target = &self.items[index]
            if target.basis == SBD:
                self.pre_indication_sbd = target.pre_indication
            else:
                self.pre_indication_ebd = min(self.pre_indication_ebd, target.pre_indication)
        return True
