cimport cython

cdef int LEAF_SIZE, TILE


@cython.final
cdef class NeighbourLists:
    cdef int count, width
    cdef readonly int[:, ::1] nearest
    cdef double[:, ::1] gaps, points
    cdef int[::1] sizes, order, axes
    cdef double[::1] radii, splits

    @cython.locals(tiles=int, offset=int, tile=int)
    cpdef void from_table(self, const double[:, :] table, const int[::1] rows)
    @cython.locals(point=int)
    cpdef void from_rows(self, const double[:, ::1] table, int part=*, int parts=*)
    cdef void _read_row(
        self, const double[:, ::1] table, int point, int other, int stop, int step
    ) noexcept nogil
    cdef void _read_tile(
        self, const double[:, :] table, const int[::1] rows, int top, int left
    ) noexcept nogil
    @cython.locals(middle=int, axis=int)
    cdef void _build_tree(self, points, order, int low, int high)
    @cython.locals(is_left=bint, middle=int)
    cdef void _search_tree(self, int place, int low, int high) noexcept nogil
    @cython.locals(has_room=bint)
    cdef inline bint _has_room(self, int point, double gap) noexcept nogil
    cdef inline void _offer(self, int point, int other, double gap) noexcept nogil
