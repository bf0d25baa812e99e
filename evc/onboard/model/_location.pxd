cimport cython


@cython.final
cdef class Location(float):
    cdef readonly object reference

    cpdef Location plus(self, double metres)
    cdef bint is_unlinked(self) except -1


cpdef Location located(double metres, reference)
