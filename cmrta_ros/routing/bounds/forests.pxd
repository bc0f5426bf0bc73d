cimport cython


@cython.final
cdef class SpanningTree:
    cdef int size
    cdef int[::1] tails, heads, labels, outside, links, live
    cdef double[::1] costs, gaps

    @cython.locals(place=int, nearest=int, task=int, last=int, least=double)
    cpdef void prim(self, const double[:, ::1] matrix, const double[::1] multipliers)
    @cython.locals(found=int, live_count=int, task=int, edge=int, kept=int)
    cpdef void boruvka(
        self, const int[::1] tails, const int[::1] heads, const double[::1] costs
    )
    cdef void _offer(self, int component, int edge, double cost) noexcept nogil
    cdef int _root(self, int task) noexcept nogil


@cython.locals(served=int, working=int, best_served=int, best_working=int, least=double)
cpdef tuple cheapest_forest(
    const double[::1] edges,
    const double[::1] task_costs,
    const double[::1] depot_edges,
    const double[::1] divisors,
    int min_served,
    int min_working,
)
