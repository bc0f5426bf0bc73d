cimport cython

cdef int NONE
cdef double UNREACHED
cdef float ANGLE_TOLERANCE


@cython.final
cdef class TautPathSearch:
    cdef double[:, ::1] points
    cdef double[::1] lengths, distances
    cdef float[::1] angles, next_angles, arrival_angles
    cdef int[::1] first_edge, next_turns, turns, parents, after, before
    cdef int corner_count, ring_mask, queued, bucket
    cdef bint has_goal
    cdef double goal_x, goal_y

    @cython.locals(shortest="double[::1]", best=double)
    cpdef distances_to_many(
        self, origin, int[::1] corners, double[::1] lengths, int[::1] first_of_endpoint
    )
    @cython.locals(sees_goal="unsigned char[::1]", last=int, best=double)
    cpdef path(self, origin, destination, goal)
    cdef _start(self, int[::1] corners, double[::1] lengths)
    cdef void _expand(self, int corner) noexcept nogil
    cdef void _relax_edges(self, int turn, float angle) noexcept nogil
    @cython.locals(estimate=double, across=double, up=double)
    cdef double _estimate(self, int corner) noexcept nogil
    @cython.locals(bucket=int)
    cdef void _push(self, int corner) noexcept nogil
    cdef int _pop(self) noexcept nogil
    cdef void _remove(self, int corner) noexcept nogil
