cimport cython

cdef double _HORIZON, _SPACING, _DWELL_TIME, _SAME_DIRECTION, _MIN_SPEED
cdef int _X, _Y, _COS, _SIN, _ARRIVAL, _DEPARTURE


@cython.locals(
    samples="double[:, ::1]", points="const double[:, :]", ahead="const double[:, :]",
    arc_lengths="const double[:]", result=object, count=int, index=int, step=double,
)
cpdef _predict(path, double speed, double dwell_time)

@cython.locals(apart=double, cosine=double)
cpdef bint _meet(
    const double[:, ::1] own, const double[:, ::1] other, double distance, double time_margin
)
