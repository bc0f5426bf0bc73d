cimport cython

cdef int NONE
cdef double NO_WAY
cdef float SLACK_TOLERANCE


@cython.final
cdef class Search:
    cdef double[:, ::1] spots
    cdef double[::1] lengths, distances
    cdef float[::1] slacks, onward_slacks, slack_left
    cdef int[::1] first_line, onward_exits, exits, parents, after, before
    cdef int corner_count, ring_mask, waiting, bucket
    cdef bint has_goal
    cdef double goal_x, goal_y

    @cython.locals(shortest="double[::1]", best=double)
    cpdef distances_to_views(
        self, origin, int[::1] corners, double[::1] lengths, int[::1] first_of_view
    )
    @cython.locals(sees_goal="unsigned char[::1]", last=int, best=double)
    cpdef bends(self, origin, destination, goal)
    cdef _start(self, int[::1] corners, double[::1] lengths)
    cdef void _expand(self, int corner) noexcept nogil
    cdef void _leave_by(self, int way_out, float slack) noexcept nogil
    @cython.locals(estimate=double, across=double, up=double)
    cdef double _estimate(self, int corner) noexcept nogil
    @cython.locals(bucket=int)
    cdef void _queue(self, int corner) noexcept nogil
    cdef int _pop(self) noexcept nogil
    cdef void _remove(self, int corner) noexcept nogil
