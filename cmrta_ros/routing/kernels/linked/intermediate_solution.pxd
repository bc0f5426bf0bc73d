cimport cython

from cmrta_ros.routing.kernels.linked.linked_routes cimport NONE, LinkedRoutes

cdef double INFEASIBLE
cdef int NEIGHBOURS_TRIED


@cython.final
cdef class IntermediateSolution:
    cdef int cut_count, component_count, stamp, best_port, best_other_port
    cdef double saving, best_delta
    cdef const int[::1] depot_of
    cdef int[::1] sequence, pos_of, cuts, cut_index, component, entry, component_size, mark, mate
    cdef double[::1] metres_to, service_to, load_to, metres, service, load, surcharge, port_length
    cdef unsigned char[::1] is_cut

    cdef void set_routes(self, LinkedRoutes routes) noexcept nogil
    cdef void reset(self, LinkedRoutes routes) noexcept nogil
    cdef int port(self, int node, int neighbour) noexcept nogil
    cdef inline int node_at(self, int port) noexcept nogil
    cdef void join(self, LinkedRoutes routes, int port, int other) noexcept nogil
    cdef double repair_subtours(self, LinkedRoutes routes, double min_saving) noexcept nogil
    cdef bint is_assignable(self, LinkedRoutes routes) noexcept nogil
    cdef void write_successors(self, LinkedRoutes routes, int[::1] successors) noexcept nogil
    cdef inline void _restore(self, LinkedRoutes routes, int pos) noexcept nogil
    cdef inline void _cut(self, int pos) noexcept nogil
    cdef bint _find_components(self, LinkedRoutes routes) noexcept nogil
    cdef inline int _segment_at(self, int port) noexcept nogil
    cdef int _sum_component(self, int port, int component) noexcept nogil
    cdef inline double _cost(self, LinkedRoutes routes, int robot, int component) noexcept nogil
    @cython.locals(is_over=bint)
    cdef double _objective(self, LinkedRoutes routes) noexcept nogil
    cdef bint _merge_smallest_subtour(self, LinkedRoutes routes) noexcept nogil
    cdef void _set_surcharges(self, LinkedRoutes routes, int subtour) noexcept nogil
    cdef void _try_merges(
        self, LinkedRoutes routes, int subtour, int neighbour_count
    ) noexcept nogil
    cdef inline void _try_merge(
        self, LinkedRoutes routes, int pos, int other_pos, double length
    ) noexcept nogil
    cdef inline int _segment_of(self, int pos) noexcept nogil
