cimport cython

from cmrta_ros.routing.tuned.dice cimport Dice
from cmrta_ros.routing.tuned.repair cimport Repair
from cmrta_ros.routing.tuned.tours cimport NOWHERE, Tours

cdef int LARGEST_REGION
cdef double SHARED_LEG_CHANCE


@cython.final
cdef class Merge:
    cdef Dice dice
    cdef int count
    cdef const int[::1] after
    cdef int[::1] before, region
    cdef unsigned char[::1] is_in_region

    cdef void listen_to(self, const int[::1] successors)
    cdef bint differs_at(self, Tours tours, int task) noexcept nogil
    cdef void inherit(self, Tours tours, Repair repair, int seed) noexcept nogil
    cdef void _grow_region(self, Tours tours, int seed) noexcept nogil
    @cython.locals(is_ours=bint, is_donors=bint)
    cdef void _reach(self, Tours tours, int task, int other) noexcept nogil
    @cython.locals(is_forward=bint)
    cdef void _copy_run(self, Tours tours, int first) noexcept nogil
