cimport cython

from cmrta_ros.routing.kernels.linked.rng cimport Dice
from cmrta_ros.routing.kernels.linked.linked_routes cimport NOWHERE, Tours

cdef int TRIES, NEIGHBOURS_TRIED
cdef double ROUTE_END_CHANCE, FAR_CHANCE, CHEAP_CARRY


@cython.final
cdef class Rewire:
    cdef Dice dice
    cdef int one, other
    cdef bint is_turned, swaps_tails
    cdef double[::1] elapsed
    cdef int[::1] visit, carried

    cdef void survey(self, Tours tours) noexcept nogil
    cdef bint find(self, Tours tours, double allowance, double slack) noexcept nogil
    cdef bint apply(self, Tours tours) noexcept nogil
    @cython.locals(other=int, cut_before=bint)
    cdef bint _draw(self, Tours tours) noexcept nogil
    cdef double _estimate(self, Tours tours) noexcept nogil
    cdef int _carry(self, Tours tours) noexcept nogil
    cdef int _lift(self, Tours tours, int place, int last, int count) noexcept nogil
    cdef bint _drop(self, Tours tours, int first, int stop, int place, bint turned) noexcept nogil
