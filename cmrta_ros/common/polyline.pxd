cimport cython


@cython.final
cdef class Polyline:
    cdef readonly double length
    cdef int _count
    cdef double[:, ::1] _corners

    cpdef tuple point_at(self, double arc_length)
    @cython.locals(points="double[:, ::1]", result=object)
    cpdef points_at(self, const double[:] arc_lengths)
    @cython.locals(best=double, least=double, dot=double, arc_length=double, after=int)
    cdef tuple _project(self, double x, double y, double start, double end)
    @cython.locals(low=int, high=int, middle=int)
    cdef int _corner_after(self, double arc_length) noexcept
    cdef double _coordinate(self, int axis, double arc_length, int after) noexcept
    cdef double _distance(self, double x, double y, double arc_length, int after) noexcept
