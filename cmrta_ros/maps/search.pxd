cimport cython

cdef int NONE
cdef float SLACK_TOLERANCE


@cython.final
cdef class Search:
    cdef double[:, ::1] spots
    cdef double[::1] lengths, distances, heap_keys
    cdef float[::1] slacks, onward_slacks
    cdef int[::1] first_line, onward_exits, arrivals, parents, heap_corners, heap_positions
    cdef int heap_size
    cdef bint has_goal
    cdef double goal_x, goal_y

    @cython.locals(shortest="double[::1]", best=double)
    cpdef distances_to_views(
        self, origin, int[::1] corners, double[::1] lengths, int[::1] first_of_view
    )
    @cython.locals(is_last="unsigned char[::1]")
    cpdef bends(self, origin, destination, goal)
    cdef _start(self, int[::1] corners, double[::1] lengths)
    cdef void _expand(self, int corner) noexcept nogil
    cdef void _leave_by(self, int way_out, float slack) noexcept nogil
    cdef void _reach(self, int corner, double distance, int line, int parent) noexcept nogil
    @cython.locals(position=int, below=int)
    cdef int _pop(self) noexcept nogil
    cdef void _put(self, int position, int corner, double key) noexcept nogil
