cimport cython

from cmrta_ros.routing.kernels.archive cimport Archive
from cmrta_ros.routing.kernels.rng cimport Rng
from cmrta_ros.routing.kernels.linked.edge_assembly cimport EdgeAssembly
from cmrta_ros.routing.kernels.linked.insertion cimport GreedyInsertion
from cmrta_ros.routing.kernels.linked.packing cimport Packing
from cmrta_ros.routing.kernels.linked.swap_tails cimport SwapTails
from cmrta_ros.routing.kernels.linked.linked_routes cimport NONE, LinkedRoutes

cdef int MAX_STRINGS, MAX_STRING_LENGTH, MAX_UNASSIGNED_TRIED, STRING_GAP, ROUTE_ENDS_TRIED
cdef int MAX_STRING_LENGTH_IF_RESTRICTED, ROUTE_ENDS_TRIED_IF_EQUAL
cdef int TIMES_INTERVAL_PER_TASK, NO_BLINK, THRESHOLD_INTERVAL, THRESHOLD_INTERVAL_PER_ROBOT
cdef int TOURNAMENT_SIZE, INSERTIONS_PER_THRESHOLD, MAX_UNASSIGNED_TO_PACK, PACKING_WORK_DIVISOR
cdef double SWAP_TAILS_PROBABILITY, SWAP_TAILS_MARGIN, NO_LIMIT, FAR_RUIN_PROBABILITY
cdef double FULL_SHARE, OTHER_ROUTE_PROBABILITY
cdef double TOURNAMENT_PROBABILITY, MIN_RELATIVE_CHANGE, LEARNING_RATE

cdef double _interpolate(double low, double high, double share) noexcept nogil


@cython.final
cdef class Annealer:
    cdef LinkedRoutes routes
    cdef Rng rng
    cdef GreedyInsertion insertion
    cdef SwapTails swap_tails
    cdef Packing packing
    cdef EdgeAssembly eax
    cdef readonly Archive archive
    cdef int unassigned_count, max_string_length
    cdef double typical_leg_time, temperature, smoothing
    cdef bint is_service_changed, archives_rejected, is_ruin_enabled
    cdef int[::1] unassigned, change_by_level

    cpdef void start_from(self, const int[::1] successors, const double[::1] multipliers)
    @cython.locals(is_changed=bint)
    cpdef bint crossover(
        self, const int[::1] parent, int max_cycles, const int[:, ::1] population_edges=*
    )
    @cython.locals(final_temperature=double, final_smoothing=double, threshold_interval=int)
    cpdef void anneal(self, long long work, final)
    cdef void _pack(self, LinkedRoutes routes, long long work) noexcept nogil
    @cython.locals(tries_swap=bint)
    cdef void _step(self, LinkedRoutes routes, double temperature) noexcept nogil
    @cython.locals(most=double)
    cdef int _draw_seed_task(self, LinkedRoutes routes) noexcept nogil
    @cython.locals(cost=double)
    cdef inline double _cost_of_legs(self, LinkedRoutes routes, int task) noexcept nogil
    @cython.locals(is_full=bint)
    cdef inline bint _is_on_full_route(self, LinkedRoutes routes, int task) noexcept nogil
    @cython.locals(is_full=bint, prefers_other=bint)
    cdef void _ruin(self, LinkedRoutes routes, int seed_task, int strings) noexcept nogil
    cdef bint _ruin_other_route(self, LinkedRoutes routes, int seed_task) noexcept nogil
    cdef void _remove_string(self, LinkedRoutes routes, int task) noexcept nogil
    cdef void _enqueue_unassigned(self, LinkedRoutes routes, int seed_task) noexcept nogil
    @cython.locals(may_serve_more=bint, is_accepted=bint, is_complete=bint, is_new=bint)
    @cython.locals(by_priority=bint)
    cdef void _recreate(
        self, LinkedRoutes routes, int seed_task, double max_objective
    ) noexcept nogil
    @cython.locals(is_unassigned=bint)
    cdef int _shortfall_change(self, LinkedRoutes routes) noexcept nogil
    cdef void _list_unassigned(self, LinkedRoutes routes) noexcept nogil
    cdef void _insert_all(self, const int[::1] order, int route_count)
