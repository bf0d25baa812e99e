"""The train's speed, front end and confidence interval (3.6.4), and the watches on them.

The logic asks "has this been passed?". A "no" is remembered, and `update` reports the first cycle
in which it may have become a "yes". Until then the logic has nothing to do.
"""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite, rint


@cython.final
cdef class Odometry:

    def __cinit__(self, double antenna_to_front=0):
        self.orientation, self.antenna_to_front = 1, antenna_to_front
        self.time = self.wake_time = -INFINITY
        self.locate()

    cpdef bint update(
        self,
        double time,
        double reading,
        double speed_kmh,
        double acceleration,
        double error,
        double speed_error_kmh,
    ) noexcept:
        cdef double distance = self.orientation * reading
        # SL and NL go on after a fault, so the clock and the odometer each count while they can.
        cdef bint clock_failed = not (isfinite(time) and time >= self.time)
        if clock_failed:
            self.invalid, time = True, self.time
        self.time = time
        if not (
            isfinite(distance + speed_kmh + acceleration + error + speed_error_kmh)
            and error >= self.error and speed_error_kmh >= 0
        ):
            self.invalid = True
            return True
        self.previous_distance = self.distance if self.readings else distance
        cdef bint rearwards = distance < self.previous_distance
        cdef bint stopped_or_started = (speed_kmh == 0) != (self.v_est == 0)
        if distance != self.previous_distance:
            self.reversing = rearwards
        self.distance, self.error = distance, error
        self.v_est, self.v_ura = fabs(speed_kmh) / 3.6, speed_error_kmh / 3.6
        self.a_est = acceleration
        self.history[self.readings % HISTORY] = Reading(time, reading, error)
        self.readings += 1
        self.locate()
        return (
            clock_failed
            or rearwards
            or stopped_or_started
            or not self.wake_slower < self.v_est <= self.wake_faster
            or time > self.wake_time
            or self.front > self.wake_front
            or self.max_safe_front > self.wake_max_safe_front
            or self.min_safe_front > self.wake_min_safe_front
        )

    def refer(self, double offset, double error_origin):
        self.offset, self.error_origin = offset, error_origin
        self.locate()

    def face(self, double orientation, double antenna_to_front):
        if orientation != self.orientation:
            self.distance, self.previous_distance = -self.distance, -self.previous_distance
            self.offset, self.reversing = -self.offset, not self.reversing
        self.orientation, self.antenna_to_front = orientation, antenna_to_front
        self.locate()

    cpdef double on_odometer(self, double location) except? -1:
        cdef double reading = self.reading_at(location), rounded = on_grid(reading)
        clear_of_a_tie = fabs(reading - rounded) < 0.4e-6 and fabs(reading) < 1e7
        return rounded if clear_of_a_tie else round(<object>reading, 6)

    def forget_watches(self):
        self.wake_time = self.wake_front = INFINITY
        self.wake_max_safe_front = self.wake_min_safe_front = INFINITY
        self.wake_slower, self.wake_faster = -INFINITY, INFINITY

    cpdef bint time_passed(self, double time) noexcept:
        return passed(self.time, time, &self.wake_time)

    def speed_above(self, double speed):
        if passed(self.v_est, speed, &self.wake_faster):
            self.wake_slower = max(self.wake_slower, speed)
        return self.v_est > speed

    cpdef bint front_passed(self, double location) noexcept:
        return passed(self.front, on_grid(location), &self.wake_front)

    cpdef bint max_safe_front_passed(self, double location) noexcept:
        return passed(self.max_safe_front, on_grid(location), &self.wake_max_safe_front)

    cpdef bint min_safe_front_passed(self, double location) noexcept:
        return passed(self.min_safe_front, on_grid(location), &self.wake_min_safe_front)

    cpdef bint front_in_rear_of(self, double location) noexcept:
        return self.front < on_grid(location)

    def passage(self, double distance):
        cdef long long index = self.readings - 1, oldest = max(self.readings - HISTORY, 0)
        cdef Reading after = self.history[index % HISTORY], before
        cdef double share
        while index > oldest and after.distance != distance:
            index -= 1
            before = self.history[index % HISTORY]
            if (before.distance < distance) != (after.distance < distance):
                share = (distance - before.distance) / (after.distance - before.distance)
                return (
                    before.time + share * (after.time - before.time),
                    before.error + share * (after.error - before.error),
                )
            if fabs(before.distance - distance) > fabs(after.distance - distance):
                break  # not reached yet: the latest reading is the nearest
            after = before
        return after.time, after.error

    cdef void locate(self) noexcept nogil:
        cdef double front = self.distance + self.antenna_to_front + self.offset
        self.front = on_grid(front)
        self.min_safe_front = on_grid(front - (self.error - self.error_origin))
        self.max_safe_front = on_grid(front + (self.error - self.error_origin))

    cdef double reading_at(self, double location) noexcept nogil:
        return self.orientation * (location - self.offset) + 0.0  # never minus zero


cdef inline double on_grid(double metres) noexcept nogil:
    return rint(metres * 1e6) / 1e6


cdef inline bint passed(double value, double threshold, double* wake) noexcept nogil:
    if value > threshold:
        return True
    wake[0] = min(wake[0], threshold)
    return False
