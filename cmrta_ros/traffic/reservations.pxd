cimport cython

cdef int NONE
cdef double PARTING_TOLERANCE


@cython.final
cdef class Reservations:
    cdef double[:] x, y, durations, dwells, not_before, enters, arrivals
    cdef int[::1] zone_sets, zoned_rows, first_rows, held, owners, buckets, next_in_bucket, found
    cdef readonly int[::1] waits_for
    cdef readonly double[::1] waits
    cdef double[::1] radii, reaches
    cdef double[:, ::1] distances
    cdef const unsigned char[:, ::1] zone_conflicts
    cdef double headway, cell_size
    cdef int hash_mask

    @cython.locals(
        order="int[::1]", is_timed="unsigned char[::1]", first=int, row=int, other=int,
        ready=double, enter=double, is_earlier=bint,
    )
    cpdef retime(self)
    @cython.locals(first=int, row=int, length=double, blocker=int)
    cpdef int extend_grant(self, int robot, double metres, int limit)
    @cython.locals(row=int, other=int)
    cpdef list robots_waiting_at(self, int robot, int index)
    @cython.locals(row=int, other=int)
    cpdef list robots_holding_at(self, int robot)
    @cython.locals(other=int, last=int, index=int, zone_set=int)
    cpdef list standing_on(self, int robot, double[:, ::1] way)

    cdef bint is_held(self, int row) noexcept nogil
    cdef double done_at(self, int row) noexcept nogil
    cdef double free_at(self, int row) noexcept nogil
    @cython.locals(count=int, column=cython.longlong, line=cython.longlong, step=int, row=int, index=int)
    cdef int gather(self, double x, double y, int zone_set, int robot) noexcept nogil
    @cython.locals(across=double, up=double, distance=double)
    cdef bint is_near(self, double x, double y, int robot, int row) noexcept nogil
    cdef bint conflicts(self, double x, double y, int zone_set, int robot, int row) noexcept nogil
    @cython.locals(robot=int, x=double, y=double)
    cdef bint row_waits(self, int row, int earlier) noexcept nogil
    @cython.locals(
        across=double, up=double, other=int, before=double, share=double, least=double, gap=double,
        allowed=double,
    )
    cdef bint parts(
        self, double x0, double y0, double x1, double y1, int robot, int row
    ) noexcept nogil

    @cython.locals(robot=int, blocker=int, other=int, x=double, y=double)
    cdef int _blocker(self, int row) noexcept nogil
    cdef int _gather_at(self, int row) noexcept nogil
    cdef void _set_times(self, int row, double enter) noexcept nogil
    @cython.locals(robot=int, row=int, bucket=int)
    cdef void _list_rows(self) noexcept nogil
    cdef long long _cell(self, double coordinate) noexcept nogil
    cdef int _hash(self, long long column, long long line) noexcept nogil
