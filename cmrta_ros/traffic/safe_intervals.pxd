cimport cython

from cmrta_ros.traffic.reservations cimport Reservations

cdef int UNKNOWN


@cython.final
cdef class SafeIntervals:
    cdef Reservations table
    cdef int robot, count, overlap_count
    cdef double[:, ::1] nodes
    cdef int[::1] first, end, overlaps, blocked
    cdef double[::1] opens, closes

    @cython.locals(first=int, found=int, row=int, last=int, is_first=bint, begins=double)
    cdef void find(self, int node) noexcept nogil
    @cython.locals(
        robot=int, earliest=double, x0=double, y0=double, x1=double, y1=double, row=int,
        is_within=bint,
    )
    cdef double earliest_entry(self, int tail, int head) noexcept nogil
    @cython.locals(start=int, found=int, row=int)
    cdef void _open_start(self) noexcept nogil
    @cython.locals(low=int, high=int, opens=double, closes=double, shift=int, step=int, index=int)
    cdef void _remove(self, int first, double begins, double ends) noexcept nogil
    @cython.locals(is_overlap=bint)
    cdef bint _is_overlap(self, int row) noexcept nogil
    cdef int _zone(self, int node) noexcept nogil
