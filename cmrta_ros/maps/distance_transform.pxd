cimport cython

cdef int _NO_GAP


@cython.final
cdef class DistanceTransform:
    cdef int _rows, _columns
    cdef unsigned short[:, ::1] _left_gaps, _right_gaps

    @cython.locals(gap=int, row=int, column=int)
    cdef _scan_rows(self, const unsigned char[:, :] solid)
    @cython.locals(row=int, least=double, distance=double)
    cpdef double distance(self, double x, double y, double within) noexcept
    @cython.locals(found="double[::1]", result=object)
    cpdef distances(self, const double[:, :] points, double within)
    @cython.locals(left=int, right=int)
    cdef inline double _least_in_row(
        self, double x, double y, int column, int row, double least
    ) noexcept


cdef int _nearest_index(double coordinate, int count) noexcept
@cython.locals(gap=double)
cdef double _squared_gap(double coordinate, int index) noexcept
