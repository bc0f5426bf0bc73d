cimport cython

from cmrta_ros.routing.kernels.linked.linked_routes cimport LinkedRoutes

cdef double TOLERANCE


@cython.final
cdef class Archive:
    cdef int capacity, count
    cdef double balance
    cdef double[::1] totals, longests
    cdef int[::1] slots
    cdef int[:, ::1] successors

    @cython.locals(is_no_cheaper=bint)
    cdef void add(self, LinkedRoutes routes) noexcept nogil
    cdef void _drop(self, int index) noexcept nogil
    cdef int _least_contributor(self) noexcept nogil
