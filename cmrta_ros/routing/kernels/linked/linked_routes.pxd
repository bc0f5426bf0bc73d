cimport cython

from cmrta_ros.routing.kernels.archive cimport Archive

cdef int NONE, NO_ROUNDING, NEAREST, UP


@cython.final
cdef class LinkedRoutes:
    cdef int task_count, robot_count, rounding, neighbour_count, idle_count, until_blink
    cdef int touched_node_count, touched_route_count, saved_idle_count, best_after
    cdef bint has_table, restricts_assignment, use_all_robots
    cdef double scale, round_up_guard, cap, cap_weight, objective, saved_objective, best_delta
    cdef double longest_weight, quadratic_weight, round_down_guard
    cdef long long work
    cdef const double[:, ::1] table_out, table_in, points, to_neighbour, from_neighbour
    cdef const int[:, ::1] neighbours
    cdef const unsigned char[:, ::1] can_serve
    cdef const unsigned char[::1] should_work, can_be_idle
    cdef const unsigned char[::1] is_open_end
    cdef const double[::1] paces, busy_times, ranges, capacities, service_times, loads
    cdef int[::1] next, prev, robot_of, size, touched_nodes, touched_routes
    cdef int[::1] saved_next, saved_prev, saved_robot_of, saved_size
    cdef double[::1] leg, length, service, load, cost, penalised_cost, threshold, multiplier
    cdef double[::1] saved_leg, saved_length, saved_service, saved_load
    cdef unsigned char[::1] is_node_touched, is_route_touched

    cdef inline double distance(self, int origin, int destination) noexcept nogil
    cdef inline double distance_into(self, int task, int origin) noexcept nogil
    cdef inline double edge_length(self, int u, int v) noexcept nogil
    cdef inline double penalise(self, int robot, double cost) noexcept nogil
    cdef inline bint can_take(self, int robot, int task) noexcept nogil
    @cython.locals(size=int, infeasible_count=int, length=double, load=double, service=double)
    cdef bint set_successors(self, const int[::1] successors) noexcept nogil
    @cython.locals(over=int, count=int)
    cdef void update_thresholds(self, double smoothing, double learning_rate) noexcept nogil
    cdef void remove(self, int task) noexcept nogil
    cdef void insert(self, int task, int after) noexcept nogil
    cdef void try_neighbours(self, int task, int count) noexcept nogil
    cdef void try_route_ends(self, int task, int robot) noexcept nogil
    cdef void try_leg(self, int task, int after) noexcept nogil
    cdef void try_route(self, int task, int robot) noexcept nogil
    cdef inline void _try_insertion(
        self, int task, int after, int robot, double detour
    ) noexcept nogil
    @cython.locals(in_range=bint)
    cdef bint is_feasible(self) noexcept nogil
    @cython.locals(use=double)
    cpdef double limit_use(self, const int[::1] successors)
    cdef double total(self) noexcept nogil
    cdef double longest(self) noexcept nogil
    cdef void add_to(self, Archive archive) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void rollback(self) noexcept nogil
    cdef inline void _touch(self, int node) noexcept nogil
    cdef inline void _change_route(
        self, int robot, int task, int sign, double metres
    ) noexcept nogil
    cdef void _update_costs(self) noexcept nogil
    cdef inline void _update_cost(self, int robot) noexcept nogil
