"""`Location`. Compiled, because one cycle can make or relocate thousands of them."""

cimport cython
from cpython.float cimport PyFloat_AS_DOUBLE
from cpython.object cimport PyTypeObject
from libc.math cimport isfinite, rint

from msgspec import Struct
from msgspec.structs import astuple

cdef object STRUCT = Struct, fields_of = astuple

cdef extern from "Python.h":
    bint PyObject_TypeCheck(object value, PyTypeObject* kind)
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


@cython.final
cdef class Shift:
    cdef object group
    cdef double linked, unlinked

    def __init__(self, group, *, double linked, double unlinked):
        self.group, self.linked, self.unlinked = group, linked, unlinked

    def __call__(self, Location location not None):
        return self.apply(location)

    cdef Location apply(self, Location location):
        if location.is_unlinked():
            return located(PyFloat_AS_DOUBLE(location) + self.unlinked, self.group)
        if self.linked:
            return located(PyFloat_AS_DOUBLE(location) + self.linked, self.group)
        return location


cpdef relocated(value, relocation):
    cdef tuple fields, moved
    if type(value) is Location:
        return (<Shift>relocation).apply(value) if type(relocation) is Shift else relocation(value)
    if isinstance(value, tuple):
        return each_relocated(<tuple>value, relocation)
    if value is None or type(value) is float or type(value) is int or type(value) is bool:
        return value
    if PyObject_TypeCheck(value, <PyTypeObject*>STRUCT):
        fields = fields_of(value)
        moved = each_relocated(fields, relocation)
        return value if moved is fields else type(value)(*moved)
    return value


cdef tuple each_relocated(tuple items, relocation):
    cdef list moved = None
    cdef Py_ssize_t index
    for index in range(len(items)):
        new = relocated(items[index], relocation)
        if new is not items[index]:
            if moved is None:
                moved = list(items)
            moved[index] = new
    return items if moved is None else tuple(moved)


cdef inline void place(Location location, double metres) noexcept:
    if isfinite(metres):
        metres = rint(metres * 1e6) / 1e6 + 0.0  # never minus zero
    (<PyFloatObject*>location).ob_fval = metres
