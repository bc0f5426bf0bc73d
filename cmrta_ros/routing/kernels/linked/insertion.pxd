cimport cython

from cmrta_ros.routing.kernels.rng cimport Rng
from cmrta_ros.routing.kernels.linked.linked_routes cimport NONE, LinkedRoutes

cdef int AT_RANDOM, REMOTE_FIRST, FAR_FROM_SEED_FIRST, LIGHT_FIRST, HEAVY_FIRST
cdef double TIE_BREAK, NO_DELTA
cdef int NEIGHBOURS_TRIED, SCAN_INTERVAL


@cython.final
cdef class GreedyInsertion:
    cdef Rng rng
    cdef int count, route_ends_tried, blink_interval
    cdef long long next_scan
    cdef int[::1] tasks, gap_of
    cdef double[::1] keys
    cdef unsigned char[::1] is_queued
    cdef const int[::1] levels
    cdef const double[::1] remoteness

    cdef void enqueue(self, LinkedRoutes routes, int task) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sort(self, LinkedRoutes routes, int seed_task, bint by_priority) noexcept nogil
    cdef bint insert_queued(self, LinkedRoutes routes, double max_objective) noexcept nogil
    cdef void insert(self, LinkedRoutes routes, int task, bint prefers_idle) noexcept nogil
    cdef void _try_idle_robots(self, LinkedRoutes routes, int task) noexcept nogil
