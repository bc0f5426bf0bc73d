cimport cython

from cmrta_ros.maps.roadmap.heap cimport Heap


@cython.final
cdef class Graph:
    cdef readonly int[::1] first_edge, heads
    cdef readonly float[::1] costs, lengths, headings

    @cython.locals(
        least="float[::1]", parents="int[::1]", is_settled="unsigned char[::1]", heap=Heap,
        node=int, head=int, cost=float,
    )
    cpdef cheapest_ways(self, int[::1] sources, double[::1] costs, unsigned char[::1] is_closed)


cpdef list follow_parents(int[::1] parents, int node)
