"""The train's decelerations and build-up times under a set of national values (3.13.6)."""

cimport cython

from evc.core.conversion cimport (
    FREIGHT_G,
    FREIGHT_P,
    PASSENGER_P,
    Steps,
    a_basic,
    add_step,
    kto,
    t_brake_basic_eb,
    t_brake_basic_sb,
)

# A.3.1
cdef double M_ROTATING_MAX = 15, M_ROTATING_MIN = 2
cdef double G = 9.81

POSITIONS = {"passenger_p": PASSENGER_P, "freight_p": FREIGHT_P, "freight_g": FREIGHT_G}
BITS = {
    "regenerative": REGENERATIVE,
    "eddy_current": EDDY_CURRENT,
    "magnetic_shoe": MAGNETIC_SHOE,
    "ep": EP,
}


cdef double value_above(const Steps* steps, double x) noexcept nogil:
    """The value just above x; 0 for a function with no steps."""
    cdef double value = 0
    cdef int index
    for index in range(steps.count):
        if index == 0 or steps.start[index] <= x:
            value = steps.value[index]
    return value


cdef void merge_starts(Steps* merged, const Steps* steps) noexcept nogil:
    """Gives `merged` a step wherever `steps` has one, in ascending order."""
    cdef int index, place, moved
    for index in range(steps.count):
        place = 0
        while place < merged.count and merged.start[place] < steps.start[index]:
            place += 1
        if place == merged.count or merged.start[place] != steps.start[index]:
            for moved in range(merged.count, place, -1):
                merged.start[moved] = merged.start[moved - 1]
            merged.start[place] = steps.start[index]
            merged.count += 1


cdef void tabulate(
    Deceleration* table,
    const Steps* a_brake,
    const Steps* factor,
    const Steps* kn_uphill,
    const Steps* kn_downhill,
) noexcept nogil:
    cdef Steps speeds
    cdef int index
    speeds.count = 0
    merge_starts(&speeds, a_brake)
    merge_starts(&speeds, factor)
    merge_starts(&speeds, kn_uphill)
    merge_starts(&speeds, kn_downhill)
    table.count = speeds.count
    for index in range(speeds.count):
        table.v2[index] = speeds.start[index] * speeds.start[index]
        table.a_brake[index] = (
            value_above(factor, speeds.start[index]) * value_above(a_brake, speeds.start[index])
        )
        table.kn_uphill[index] = value_above(kn_uphill, speeds.start[index])
        table.kn_downhill[index] = value_above(kn_downhill, speeds.start[index])


cdef double highest_below(const Steps* steps, double x) noexcept nogil:
    cdef double highest = steps.value[0]
    cdef int index
    for index in range(1, steps.count):
        if steps.start[index] < x:
            highest = max(highest, steps.value[index])
    return highest


cdef double kv_weight(double a_ebmax, double a_p12, double a_p23) noexcept nogil:
    """3.13.6.2.1.8.1: how far Kv_int lies from subset a towards subset b."""
    if a_ebmax <= a_p12:
        return 0
    return 1 if a_ebmax >= a_p23 else (a_ebmax - a_p12) / (a_p23 - a_p12)


cdef Steps read_steps(pairs) except *:
    """From pairs of a speed in km/h and a value."""
    cdef Steps steps
    if len(pairs) > 32:
        raise OverflowError("more than 32 speed steps")
    steps.count = 0
    for start, value in pairs:
        add_step(&steps, start / 3.6, value)
    return steps


cdef Steps ZERO = read_steps(()), ONE = read_steps([(0, 1)])


@cython.final
cdef class Brakes:

    def load(self, train, national):
        cdef int combination
        self.position = POSITIONS[train.brake_position]
        self.length = train.length_m
        nominal = train.rotating_mass_percent
        self.m_rotating_uphill = M_ROTATING_MAX if nominal is None else nominal
        self.m_rotating_downhill = M_ROTATING_MIN if nominal is None else nominal
        self.t_traction_cut_off = train.traction_cut_off_s
        self.traction_cut_off = train.traction_cut_off_interface
        self.service_brake = train.service_brake_interface
        self.service_brake_in_tsm = self.service_brake and national.q_nvsbtsmperm
        self.feedback = train.service_brake_feedback != "none" and national.q_nvsbfbperm
        self.guidance = train.normal_service is not None and national.q_nvguiperm
        self.compensate_speed = not national.q_nvinhsmicperm
        self.early_release = national.q_nvemrrls
        self.adhesion_independent = train.adhesion_independent_brake
        self.a_nvmaxredadh = national.a_nvmaxredadh

        conversion_model = train.uses_conversion_model
        for combination in range(COMBINATIONS):
            if combination and not train.brake_combinations:
                self.safe[combination % EP] = self.safe[0]
                self.expected[combination % EP] = self.expected[0]
                self.normal[combination % EP] = self.normal[0]
                self.t_be[combination] = self.t_be[0]
                self.t_bs[combination] = self.t_bs[0]
                continue
            active = [name for name, bit in BITS.items() if combination & bit]
            if conversion_model:
                self.load_lambda(combination, train, active, national)
            else:
                self.load_gamma(combination, train, active, national)
            if self.guidance:
                self.load_normal_service(combination, train)

    def set_active(self, special_brakes):
        cdef int active = 0
        for name in special_brakes:
            active += BITS[name]
        self.active = active

    cdef int load_lambda(self, int combination, train, active, national) except -1:
        cdef Steps a_brake, factor
        cdef double t_eb = national.kt_int * t_brake_basic_eb(self.position, self.length)
        cdef double t_sb = t_brake_basic_sb(self.position, self.length)

        a_basic(&a_brake, train.brake_percentage)
        kv = national.kv_passenger if self.position == PASSENGER_P else national.kv_freight
        weight = kv_weight(highest_below(&a_brake, train.max_speed_kmh / 3.6), kv.a_p12, kv.a_p23)
        kr_int = national.kr_int[0][1]
        for start, value in national.kr_int:
            if start < self.length:  # 3.13.2.3.7.12.2
                kr_int = value
        factor = read_steps([(v, (a + weight * (b - a)) * kr_int) for v, a, b in kv.steps])
        tabulate(&self.safe[combination % EP], &a_brake, &factor, &ZERO, &ZERO)  # 3.13.6.2.1.4

        a_basic(&a_brake, min(train.brake_percentage, 135))  # A.3.7.1
        tabulate(&self.expected[combination % EP], &a_brake, &ONE, &ZERO, &ZERO)

        special = train.parameters("service_build_up_s", active)
        if special is not train:
            t_sb = min(t_sb, special.service_build_up_s)  # A.3.9.6
        self.t_be[combination] = [t_eb, kto(self.position) * t_eb]
        self.t_bs[combination] = [t_sb, kto(self.position) * t_sb]
        return 0

    cdef int load_gamma(self, int combination, train, active, national) except -1:
        cdef Steps a_brake, factor
        cdef double t_eb = train.parameters("emergency_build_up_s", active).emergency_build_up_s
        cdef double t_sb = train.parameters("service_build_up_s", active).service_build_up_s
        cdef double kdry, kwet, m_nvavadh = national.m_nvavadh
        cdef int index

        model = train.parameters("emergency_brake", active)
        a_brake = factor = read_steps(model.emergency_brake)
        for index in range(factor.count):
            kdry, kwet = model.kdry_at(national.m_nvebcl)[index], model.kwet[index]
            factor.value[index] = kdry * (kwet + m_nvavadh * (1 - kwet))  # 3.13.6.2.1.4
        tabulate(&self.safe[combination % EP], &a_brake, &factor, &ZERO, &ZERO)

        a_brake = read_steps(train.parameters("service_brake", active).service_brake)
        tabulate(&self.expected[combination % EP], &a_brake, &ONE, &ZERO, &ZERO)

        self.t_be[combination] = [t_eb, t_eb]
        self.t_bs[combination] = [t_sb, t_sb]
        return 0

    cdef int load_normal_service(self, int combination, train) except -1:
        """3.13.6.4.4"""
        cdef double a_brake_service_0 = self.expected[combination % EP].a_brake[0]
        cdef Steps a_brake = read_steps(
            train.normal_service.model(train.brake_position, a_brake_service_0)
        )
        cdef Steps kn_uphill = read_steps(train.normal_service.kn_uphill)
        cdef Steps kn_downhill = read_steps(train.normal_service.kn_downhill)
        tabulate(&self.normal[combination % EP], &a_brake, &ONE, &kn_uphill, &kn_downhill)
        return 0

    cdef double a_maxredadh(self) noexcept nogil:
        """3.13.6.2.1.6"""
        if self.position != PASSENGER_P:
            return self.a_nvmaxredadh[2]
        if self.adhesion_independent and self.active & (EDDY_CURRENT | MAGNETIC_SHOE):
            return self.a_nvmaxredadh[0]
        return self.a_nvmaxredadh[1]

    cdef double a_gradient(self, double grad) noexcept nogil:
        """3.13.4.3.2"""
        cdef double m_rotating = self.m_rotating_uphill if grad > 0 else self.m_rotating_downhill
        return G * grad / (1000 + 10 * m_rotating)
