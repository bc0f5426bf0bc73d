cimport cython

cdef int NOWHERE, NO_ROUNDING, NEAREST


@cython.final
cdef class Tours:
    cdef int task_count, robot_count, rounding, near_count, idle_count, blink_in
    cdef int touched_node_count, touched_route_count, kept_idle_count, best_place
    cdef bint has_table, is_constrained, use_all_robots
    cdef double scale, round_up_guard, cap, weight, objective, kept_objective, best_rise
    cdef double pull, curve
    cdef long long work
    cdef const double[:, ::1] table_out, table_in, points, near_out, near_in
    cdef const int[:, ::1] near
    cdef const unsigned char[:, ::1] can_serve
    cdef const unsigned char[::1] is_open_end
    cdef const double[::1] paces, busy_times, ranges, capacities, service_times, loads
    cdef int[::1] after, before, route, size, touched_nodes, touched_routes
    cdef int[::1] kept_after, kept_before, kept_route, kept_size
    cdef double[::1] leg, length, service, load, cost, price, knee, urgency
    cdef double[::1] kept_leg, kept_length, kept_service, kept_load
    cdef unsigned char[::1] is_node_touched, is_route_touched

    cdef inline double distance(self, int origin, int destination) noexcept nogil
    cdef inline double distance_into(self, int task, int origin) noexcept nogil
    cdef inline double gap(self, int one, int other) noexcept nogil
    cdef inline double price_of(self, int robot, double cost) noexcept nogil
    cdef inline bint admits(self, int robot, int task) noexcept nogil
    @cython.locals(size=int, broken_count=int, length=double, load=double, service=double)
    cdef bint lay(self, const int[::1] successors) noexcept nogil
    @cython.locals(beyond=int, count=int)
    cdef void focus(self, double width, double learning_rate) noexcept nogil
    cdef void remove(self, int task) noexcept nogil
    cdef void insert(self, int task, int place) noexcept nogil
    cdef int consider_near(self, int task, int wanted) noexcept nogil
    cdef void consider_ends(self, int task, int robot) noexcept nogil
    cdef void consider_route(self, int task, int robot) noexcept nogil
    cdef inline void _consider(self, int task, int place, int robot, double detour) noexcept nogil
    @cython.locals(in_range=bint)
    cdef bint is_within_limits(self) noexcept nogil
    cdef double total(self) noexcept nogil
    cdef double longest(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef inline void _touch(self, int node) noexcept nogil
    cdef inline void _change_route(self, int robot, int task, int sign, double metres) noexcept nogil
    cdef void _reprice_all(self) noexcept nogil
    cdef inline void _reprice(self, int robot) noexcept nogil
