cimport cython

cdef double FLAT, NEARLY_UPRIGHT


@cython.final
cdef class Scanner:
    cdef double[:, ::1] spans, spots, wedge_shapes
    cdef int[:, :, ::1] neighbours
    cdef int[::1] first_in_run, wedge_runs, seen
    cdef int wedge_count, seen_count
    cdef double x, y

    cpdef all_round(self, double x, double y, int run)
    @cython.locals(pairs="int[:, ::1]")
    cpdef tangents(self, double[:, ::1] obstacles, int[::1] runs, int first, int stop)
    cdef void _look_past(self, int corner, int run, double tilt) noexcept nogil
    cdef bint _grazes(self, int mark, double tilt) noexcept nogil
    cdef void _scan(self, int run, int upward, double low, double high) noexcept nogil
    cdef void _enter(self, int run, double low, double high, double depth, double sign) noexcept nogil
    cdef void _leave(self, int run, double low, double high, double depth) noexcept nogil
    cdef double _right_of_start(self, int run, double slope, double depth) noexcept nogil
    cdef double _left_of_end(self, int run, double slope, double depth) noexcept nogil
    cdef void _see(self, int mark) noexcept nogil
