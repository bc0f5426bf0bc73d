cimport cython


@cython.final
cdef class DepotEdges:
    cdef readonly int edge_count
    cdef int depth
    cdef double[:, :, ::1] edges, best_costs
    cdef int[:, :, ::1] best_tasks
    cdef int[::1] groups, ranks
    cdef int[:, ::1] ends
    cdef double[::1] fixed, costs, pair_costs

    @cython.locals(alone=int, robot=int, first=int, last=int, side=int, group=int)
    cpdef void choose(self, const double[::1] multipliers)
    @cython.locals(place=int, task=int)
    cdef void _rank_edges(self, int side, int group, const double[::1] multipliers) noexcept
    cdef double _pair_cost(self, int group, int first, int last) noexcept
    cdef void _set(self, int slot, int robot, int first, int last) noexcept
