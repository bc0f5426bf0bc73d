cimport cython

from cmrta_ros.routing.kernels.linked.rng cimport Dice
from cmrta_ros.routing.kernels.linked.linked_routes cimport NOWHERE, Tours

cdef int OURS, THEIRS


@cython.final
cdef class Cycles:
    cdef Dice dice
    cdef int count
    cdef const int[::1] places
    cdef int[:, ::1] links, met_at
    cdef int[::1] nodes, path, firsts, stand_in, loose

    cdef void find(self, Tours tours, const int[::1] donor) noexcept nogil
    cdef void _match_terminals(self, Tours tours, const int[::1] donor) noexcept nogil
    cdef void _match_beside(self, Tours tours, int terminal, int task) noexcept nogil
    cdef inline void _match(self, int terminal, int ours) noexcept nogil
    cdef inline void _unlink(self, int one, int other, int side) noexcept nogil
    @cython.locals(length=int)
    cdef void _walk_from(self, int node) noexcept nogil
    cdef void _set_aside(self, int first, int stop) noexcept nogil
