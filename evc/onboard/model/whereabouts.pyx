"""The core's odometry in the terms of locations. Compiled, since every procedure asks it."""

from evc.core.odometry cimport Odometry
from evc.onboard.model._location cimport Location, located


cdef class Whereabouts:
    cdef readonly Odometry odometry
    cdef public object lrbg
    cdef public double unlinked_margin

    def __init__(self, Odometry odometry not None):
        self.odometry = odometry

    @property
    def now(self):
        return self.odometry.time

    @property
    def standstill(self):
        return self.odometry.v_est == 0

    @property
    def travel(self):
        return self.odometry.distance

    @property
    def front(self):
        return located(self.odometry.front, self.lrbg)

    @property
    def max_safe_front(self):
        return located(self.odometry.max_safe_front, self.lrbg)

    @property
    def min_safe_front(self):
        return located(self.odometry.min_safe_front, self.lrbg)

    def travel_at(self, double reading):
        return self.odometry.orientation * reading

    def front_at(self, double travel):
        return self.front_after(travel)

    def on_odometer(self, double location):
        return self.odometry.on_odometer(location)

    def margin(self, Location location not None):
        return self.margin_of(location)

    def time_passed(self, double time):
        return self.odometry.time_passed(time)

    def wake_next_cycle(self):
        self.odometry.time_passed(self.odometry.time)

    def front_passed(self, double location):
        return self.odometry.front_passed(location)

    def front_in_rear_of(self, double location):
        return self.odometry.front_in_rear_of(location)

    def max_safe_front_passed(self, Location location not None):
        return self.odometry.max_safe_front_passed(<double>location - self.margin_of(location))

    def min_safe_front_passed(self, Location location not None, double by=0):
        return self.odometry.min_safe_front_passed(<double>location + by + self.margin_of(location))

    def ran_forwards(self, double since, double more_than):
        return self.odometry.front_passed(self.front_after(since + more_than))

    def ran_rearwards(self, double since, double more_than):
        return self.odometry.front_in_rear_of(self.front_after(since - more_than))

    cdef inline double front_after(self, double travel) noexcept:
        return travel + self.odometry.antenna_to_front + self.odometry.offset

    cdef inline double margin_of(self, Location location) except? -1:
        return self.unlinked_margin if self.unlinked_margin and location.is_unlinked() else 0
