cimport cython

cdef enum:
    HISTORY = 2048  # cycles: over two seconds at the shortest period

cdef struct Reading:
    double time
    double distance
    double error


@cython.final
cdef class Odometry:
    cdef readonly double time
    cdef readonly double orientation    # 1 if the train faces rising readings, otherwise -1
    cdef readonly double distance       # of the antenna, in the train's orientation
    cdef readonly double previous_distance
    cdef readonly double error          # the accumulated bound
    cdef readonly double v_est, v_ura, a_est
    # On the axis of the track data, in whole micrometres, so that they compare exactly.
    cdef readonly double front, min_safe_front, max_safe_front
    cdef readonly bint reversing        # the last movement was rearwards
    cdef readonly bint invalid          # a reading has been impossible
    cdef readonly double antenna_to_front
    cdef readonly double offset         # from `distance` to the axis of the track data
    cdef readonly double error_origin   # the confidence interval is `error` less this, each way

    # The logic is woken when the time or one of the three front ends goes above its value here.
    cdef double wake_time, wake_front, wake_max_safe_front, wake_min_safe_front
    cdef double wake_slower, wake_faster  # or when the speed leaves this band

    cdef Reading history[HISTORY]
    cdef long long readings

    cpdef bint update(
        self,
        double time,
        double reading,
        double speed_kmh,
        double acceleration,
        double error,
        double speed_error_kmh,
    ) noexcept
    cpdef double on_odometer(self, double location) except? -1
    cpdef bint time_passed(self, double time) noexcept
    cpdef bint front_passed(self, double location) noexcept
    cpdef bint max_safe_front_passed(self, double location) noexcept
    cpdef bint min_safe_front_passed(self, double location) noexcept
    cpdef bint front_in_rear_of(self, double location) noexcept
    cdef void locate(self) noexcept nogil
    cdef double reading_at(self, double location) noexcept nogil
