cimport cython

from cmrta_ros.routing.kernels.linked.rng cimport Dice
from cmrta_ros.routing.kernels.linked.linked_routes cimport NOWHERE, Tours

cdef int AT_RANDOM, REMOTE_FIRST, FAR_FROM_SEED_FIRST, LIGHT_FIRST, HEAVY_FIRST
cdef double TIE_BREAK, NO_RISE_YET
cdef int NEIGHBOURS_TRIED, SCAN_INTERVAL


@cython.final
cdef class Repair:
    cdef Dice dice
    cdef int count, route_ends_tried, blink_interval
    cdef long long next_scan
    cdef int[::1] tasks
    cdef double[::1] keys
    cdef unsigned char[::1] is_waiting
    cdef const int[::1] ranks
    cdef const double[::1] remoteness

    cdef void add(self, Tours tours, int task) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void shuffle(self, Tours tours, int seed, bint by_priority) noexcept nogil
    cdef bint run(self, Tours tours, double ceiling) noexcept nogil
    cdef bint place(self, Tours tours, int task, bint prefers_idle) noexcept nogil
    cdef void _consider_idle_robots(self, Tours tours, int task) noexcept nogil
