cimport cython

cdef double MAX_SLOPE, NEARLY_VERTICAL
cdef int CORNERS_AT_A_TIME


@cython.final
cdef class VisibilityScanner:
    cdef double[:, ::1] spans, points, cone_shapes
    cdef int[:, :, ::1] neighbours
    cdef int[::1] bottoms, heights, of_run, numbers, first_in_interval, cone_intervals, seen
    cdef int cone_count, seen_count
    cdef double x, y

    cpdef visible_from(self, double x, double y, int interval)
    @cython.locals(
        counts="int[::1]", corners="int[::1]", lengths="double[::1]", origin=int, count=int,
        x=double, y=double, across=double,
    )
    cpdef tangents(self, double[:, ::1] origins, int[::1] intervals, double[:, ::1] obstacles)
    @cython.locals(origin=int)
    cpdef write_straight_lines(
        self, double[:, ::1] world, double[:, ::1] grid, int[::1] intervals, int first,
        double[:, ::1] rows,
    )
    @cython.locals(pairs="int[:, ::1]")
    cpdef bitangents(self, double[:, ::1] obstacles, int[::1] intervals, int first, int stop)
    cdef void _scan_from_point(self, double x, double y, int interval) noexcept nogil
    cdef void _scan_from_corner(self, int corner, int interval, double diagonal) noexcept nogil
    cdef bint _is_tangent(self, int point, double diagonal) noexcept nogil
    cdef void _scan(self, int interval, int upward, double low, double high) noexcept nogil
    @cython.locals(count=int)
    cdef void _enter(self, int interval, double low, double high, double depth, double sign) noexcept nogil
    cdef void _leave(self, int interval, double low, double high, double depth) noexcept nogil
    cdef double _clip_low(self, int interval, double slope, double depth) noexcept nogil
    cdef double _clip_high(self, int interval, double slope, double depth) noexcept nogil
    cdef void _record(self, int point) noexcept nogil


cdef double _norm(double x, double y) noexcept nogil
