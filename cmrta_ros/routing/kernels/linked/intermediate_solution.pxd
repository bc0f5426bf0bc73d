cimport cython

from cmrta_ros.routing.kernels.linked.linked_routes cimport NOWHERE, Tours

cdef double NO_WAY
cdef int NEIGHBOURS_TRIED


@cython.final
cdef class Splice:
    cdef int cut_count, chain_count, stamp, one_port, other_port
    cdef double saving, least_rise
    cdef const int[::1] places
    cdef int[::1] row, spot, cuts, rank, chain, entry, chain_size, mark, mate
    cdef double[::1] metres_to, service_to, load_to, metres, service, load, toll, span
    cdef unsigned char[::1] is_cut

    cdef void line_up(self, Tours tours) noexcept nogil
    cdef void reset(self, Tours tours) noexcept nogil
    cdef int port(self, int node, int neighbour) noexcept nogil
    cdef inline int node_at(self, int port) noexcept nogil
    cdef void join(self, Tours tours, int port, int other) noexcept nogil
    cdef double settle(self, Tours tours, double least_saving) noexcept nogil
    cdef bint is_allowed(self, Tours tours) noexcept nogil
    cdef void write(self, Tours tours, int[::1] successors) noexcept nogil
    cdef inline void _mend(self, Tours tours, int spot) noexcept nogil
    cdef inline void _cut(self, int spot) noexcept nogil
    cdef bint _trace(self, Tours tours) noexcept nogil
    cdef inline int _piece_at(self, int port) noexcept nogil
    cdef int _follow(self, int port, int chain) noexcept nogil
    cdef inline double _cost(self, Tours tours, int robot, int chain) noexcept nogil
    @cython.locals(is_over=bint)
    cdef double _objective(self, Tours tours) noexcept nogil
    cdef bint _open_smallest_loop(self, Tours tours) noexcept nogil
    cdef void _set_tolls(self, Tours tours, int loop) noexcept nogil
    cdef void _consider_ways_out(self, Tours tours, int loop, int neighbours) noexcept nogil
    cdef inline void _consider(self, Tours tours, int spot, int other_spot, double span) noexcept nogil
    cdef inline int _piece_of(self, int spot) noexcept nogil
