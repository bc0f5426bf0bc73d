cimport cython


@cython.final
cdef class Batch:
    cdef public int[:, ::1] orders, cuts
    cdef const double[:, ::1] distances
    cdef const double[::1] speeds, busy_times, service_times
    cdef bint is_symmetric
    cdef int rows, tasks, robots
    cdef int[::1] scratch, places, tour, queue
    cdef double[::1] distance_to, service_to, entry_costs, edges
    cdef double[:, ::1] best
    cdef int[:, ::1] firsts

    cpdef merge(
        self, const int[:, ::1] targets, const unsigned char[:, ::1] applied, bint as_printed=*
    )
    cpdef split(self, const unsigned char[::1] for_total)
    cpdef improve(self, bint as_printed=*)
    @cython.locals(costs=cython.double[:, ::1])
    cpdef costs(self)

    cdef void _merge(
        self, int row, const int[::1] target, const unsigned char[::1] applied, bint as_printed
    ) noexcept nogil
    cdef void _split(self, int row, bint for_total) noexcept nogil
    cdef void _extend_for_total(self, int row, int robot) noexcept nogil
    cdef void _extend_for_longest(self, int row, int robot) noexcept nogil
    cdef double _longest(self, int robot, int first, double exit_cost) noexcept nogil
    cdef double _entry_cost(self, int row, int robot, int first) noexcept nogil
    cdef double _exit_cost(self, int row, int robot, int last) noexcept nogil
    cdef int _load_tour(self, int row, int robot) noexcept nogil
    cdef void _measure_edges(self, int first, int last) noexcept nogil
    cdef void _improve_after(self, int i, int last, bint as_printed) noexcept nogil
    cdef int _next_match(self, int i, int first, int last) noexcept nogil
    @cython.locals(added=double)
    cdef int _next_directed_match(self, int i, int first, int last) noexcept nogil
    cdef inline double _new_edges(self, int i, int j) noexcept nogil
    @cython.locals(distance=double, work=double, cost=double)
    cdef double _cost(self, int row, int robot) noexcept nogil
