cimport cython

from cmrta_ros.routing.kernels.rng cimport Rng
from cmrta_ros.routing.kernels.segments.route_evaluator cimport RouteEvaluator
from cmrta_ros.routing.kernels.segments.route_pool cimport (
    NONE, NO_LIMIT, RoutePool
)

cdef double STATION_DETOUR_SHARE
cdef int MAX_CANDIDATES


@cython.final
cdef class PositionScan:
    cdef RoutePool pool
    cdef RouteEvaluator evaluator
    cdef Rng rng
    cdef bint has_table, has_unloads, has_shortcuts
    cdef int task, robot, count, wanted, blink_interval, until_blink, begin, end
    cdef double floor, bound, bonus, old_penalty
    cdef const double[:, ::1] table_out, table_in
    cdef const int[:, ::1] near_chargers, near_unloads
    cdef int[::1] robots, afters, dropoff_afters
    cdef double[::1] deltas, to_dropoff, from_dropoff, least_detours

    cdef void reset(self, int task, double bound) noexcept nogil
    cdef void pass_over_candidates(self) noexcept nogil
    cdef void scan(self, int robot, double bonus) noexcept nogil
    cdef void set_route(self, int robot) noexcept nogil
    cdef inline double _into(self, int point, int origin) noexcept nogil
    cdef inline double _out_of(self, int point, int destination) noexcept nogil
    cdef void _limit_to_locks(self, RoutePool pool) noexcept nogil
    @cython.locals(low=int, high=int, middle=int, is_closed=bint)
    cdef inline int _first_open(self, RoutePool pool, double time) noexcept nogil
    @cython.locals(charges=bint)
    cdef void _scan_stop(self, RoutePool pool) noexcept nogil
    @cython.locals(measured=bint, is_late=bint)
    cdef void _scan_pickup(self, RoutePool pool) noexcept nogil
    @cython.locals(is_in_time=bint)
    cdef void _measure_dropoffs(self, RoutePool pool, int begin) noexcept nogil
    cdef void _scan_dropoff(
        self, RoutePool pool, int after, double time, double pickup_detour, double delta
    ) noexcept nogil
    cdef inline bint _can_wait_for_next(self, RoutePool pool, int after) noexcept nogil
    cdef double _station_cost(self, RoutePool pool, int station, int node, int after) noexcept nogil
    cdef inline double _late_cost(self, RoutePool pool, int node, double finish) noexcept nogil
    cdef void _offer(
        self, RoutePool pool, int after, int last_after, double arrival, double delta
    ) noexcept nogil
    cdef inline double _added_penalty(self, RoutePool pool, int stop, double arrival) noexcept nogil
    cdef void _keep(self, int after, int dropoff_after, double delta) noexcept nogil
