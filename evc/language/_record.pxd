cdef class Record:
    cdef tuple names  # interned. All records that are read by one layout share them.
    cdef list values  # one for each name; None where the record does not have that variable

    cdef object find(self, name)
    cdef dict as_dict(self)
    cdef hold(self, dict values)
