cimport cython


@cython.locals(
    costs="double[::1]", parents="int[::1]", keys="double[::1]", queue="int[::1]",
    cost_array=object, parent_array=object, count=int, size=int, cell=int, adjacent=int,
    across=int, up=int, origin=int, end=int, is_border=bint, cost=double, total=double,
)
cpdef dijkstra(
    const double[::1] clearance,
    const double[::1] weights,
    const unsigned char[::1] is_exit_only,
    int rows,
    double min_clearance,
    int root,
    bint outwards,
)

@cython.locals(
    length=int, index=int, cell=int, first=int, last=int, samples=int, has_exit_only=bint,
    least=double, path_cost=double, total=double, share=double, column=double, row=double,
)
cpdef bint is_line_no_worse(
    const double[::1] clearance,
    const double[::1] weights,
    const unsigned char[::1] is_exit_only,
    int rows,
    double ample,
    const int[::1] path,
)

@cython.locals(
    distances="double[::1]", result=object, column=int, row=int, reach=double, distance=double
)
cpdef distance_to_discs(const double[:, :] discs, int columns, int rows, double within)

cdef int _clamp(double index, int count) noexcept

@cython.locals(across=double, up=double, distance=double)
cdef double _cells_apart(int one, int other, int rows) noexcept

@cython.locals(slot=int, parent=int)
cdef int _push(double[::1] keys, int[::1] queue, int size, double key, int cell) noexcept

@cython.locals(slot=int, child=int)
cdef int _pop(double[::1] keys, int[::1] queue, int size) noexcept
