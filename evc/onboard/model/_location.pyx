"""`Location`. Compiled, because storing a balise group's data makes hundreds of them."""

cimport cython
from cpython.float cimport PyFloat_AS_DOUBLE
from libc.math cimport isfinite, rint

cdef extern from "Python.h":
    ctypedef struct PyFloatObject:
        double ob_fval


@cython.final
@cython.no_gc  # its reference holds no location
cdef class Location(float):

    def __init__(self, double metres):
        place(self, metres)

    cpdef Location plus(self, double metres):
        return located(PyFloat_AS_DOUBLE(self) + metres, self.reference)

    @property
    def unlinked(self):
        return self.is_unlinked()

    cdef bint is_unlinked(self) except -1:
        return self.reference is not None and not self.reference.linked


cpdef Location located(double metres, reference):
    cdef Location location = Location.__new__(Location)
    place(location, metres)
    location.reference = reference
    return location


def along(Location origin not None, rows, increment, int q_scale):
    cdef long long raw = 0
    cdef double metres
    places = []
    for row in rows:
        raw += <long long>row[increment]
        metres = raw / 10.0 if q_scale == 0 else raw if q_scale == 1 else 10 * raw
        places.append((origin.plus(metres), row))
    return places


cdef inline void place(Location location, double metres) noexcept:
    if isfinite(metres):
        metres = rint(metres * 1e6) / 1e6 + 0.0  # never minus zero
    (<PyFloatObject*>location).ob_fval = metres
