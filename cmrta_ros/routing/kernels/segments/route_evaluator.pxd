cimport cython

from cmrta_ros.routing.kernels.segments.route_pool cimport (
    CHARGE, MIN_CHANGE, NONE, NO_LIMIT, PICKUP, TASK, UNLOAD, RoutePool
)

cdef double ROUNDING_MARGIN


@cython.final
cdef class RouteEvaluator:
    cdef RoutePool pool
    cdef bint has_deadlines, penalises_finish
    cdef double lateness_weight, urgency_weight, flow_weight, time_tolerance
    cdef double cap, cap_weight, threshold, smoothing, longest_weight

    cdef double penalty(self, double finish) noexcept nogil
    cdef double lateness_at(self, int node, double finish) noexcept nogil
    cdef void revalue(self, int route) noexcept nogil
    cdef bint update(self, int route) noexcept nogil
    cdef double gain_after(self, int stop, int robot, double time, double gained) noexcept nogil
    @cython.locals(tasks=int, stations=int)
    cdef double _follow_load(self, RoutePool pool, int route) noexcept nogil
    cdef void _follow_range(self, RoutePool pool, int route, double distance) noexcept nogil
    @cython.locals(is_limited=bint)
    cdef bint _find_free_times(self, RoutePool pool, int route) noexcept nogil
    @cython.locals(misses_window=bint)
    cdef void _follow_time(self, RoutePool pool, int route) noexcept nogil
    cdef void _choose_charging(self, RoutePool pool, int route) noexcept nogil
    cdef void _summarise_tails(self, RoutePool pool, int route) noexcept nogil
    cdef void _summarise_deadlines(self, RoutePool pool, int route) noexcept nogil
