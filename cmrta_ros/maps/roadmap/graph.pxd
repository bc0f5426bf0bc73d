cimport cython

cdef int BUCKETS, EDGES_SAMPLED
cdef double BUCKETS_PER_EDGE, TIE


@cython.final
cdef class Graph:
    cdef readonly int[::1] first_edge, heads
    cdef readonly float[::1] costs, lengths, headings

    @cython.locals(
        least="float[::1]", parents="int[::1]", after="int[::1]", before="int[::1]",
        count=int, waiting=int, bucket=int, node=int, head=int, edge=int, cost=float,
        sampled=double, scale=double,
    )
    cpdef cheapest_ways(self, int[::1] sources, double[::1] costs, unsigned char[::1] is_closed)


@cython.locals(is_new=bint, head=int)
cdef bint _queue(int[::1] after, int[::1] before, int node, double place) noexcept nogil

@cython.locals(lengths="double[::1]", passed="int[::1]", node=int, child=int, count=int, step=int)
cpdef way_lengths(double[:, ::1] points, int[::1] parents, double[::1] known, int[::1] nodes)

cpdef list follow_parents(int[::1] parents, int node)
