cimport cython

cdef double MAX_SLOPE, NEARLY_VERTICAL


@cython.final
cdef class VisibilityScanner:
    cdef double[:, ::1] spans, points, cone_shapes
    cdef int[:, :, ::1] neighbours
    cdef int[::1] first_in_interval, cone_intervals, seen
    cdef int cone_count, seen_count
    cdef double x, y

    cpdef visible_from(self, double x, double y, int interval)
    @cython.locals(pairs="int[:, ::1]")
    cpdef bitangents(self, double[:, ::1] obstacles, int[::1] intervals, int first, int stop)
    cdef void _scan_from_corner(self, int corner, int interval, double diagonal) noexcept nogil
    cdef bint _is_tangent(self, int point, double diagonal) noexcept nogil
    cdef void _scan(self, int interval, int upward, double low, double high) noexcept nogil
    cdef void _enter(self, int interval, double low, double high, double depth, double sign) noexcept nogil
    cdef void _leave(self, int interval, double low, double high, double depth) noexcept nogil
    cdef double _clip_low(self, int interval, double slope, double depth) noexcept nogil
    cdef double _clip_high(self, int interval, double slope, double depth) noexcept nogil
    cdef void _record(self, int point) noexcept nogil
