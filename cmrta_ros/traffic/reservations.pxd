cimport cython

cdef int NONE, BUCKETS_PER_LINE
cdef double PARTING_TOLERANCE


@cython.final
cdef class TimedVisits:
    cdef int[::1] newest, rows, previous
    cdef double[::1] latest, latest_up_to
    cdef int count

    @cython.locals(entry=int)
    cdef inline void add(self, int number, int row, double end) noexcept nogil


@cython.final
cdef class Reservations:
    cdef double[:] x, y, durations, dwells, not_before, enters, arrivals
    cdef int[::1] zone_sets, zoned_rows, first_rows, held, owners, found
    cdef int[::1] buckets, first_entries, entry_rows, entry_owners
    cdef readonly int[::1] waits_for
    cdef readonly double[::1] waits
    cdef double[::1] radii, reaches
    cdef double[:, ::1] distances, entry_points
    cdef const unsigned char[:, ::1] zone_conflicts
    cdef double headway, cell_size
    cdef int hash_mask

    @cython.locals(
        order="int[::1]", timed=TimedVisits, first=int, row=int, step=int, bucket=int,
        ready=double, enter=double,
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

    cdef inline bint is_held(self, int row) noexcept nogil
    cdef inline bint is_last(self, int row) noexcept nogil
    cdef inline double done_at(self, int row) noexcept nogil
    cdef inline double free_at(self, int row) noexcept nogil
    @cython.locals(
        count=int, middle=int, step=int, bucket=int, entry=int, other=int, row=int, index=int,
        across=double, up=double, distance=double,
    )
    cdef int gather(self, double x, double y, int zone_set, int robot) noexcept nogil
    @cython.locals(across=double, up=double, distance=double)
    cdef inline bint is_near(self, double x, double y, int robot, int row) noexcept nogil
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
    cdef inline void _set_times(self, int row, double enter) noexcept nogil
    @cython.locals(robot=int, zone_set=int, entry=int, other=int)
    cdef double _wait_for(self, TimedVisits timed, int bucket, int row, double enter) noexcept nogil
    cdef inline void _list_timed(self, TimedVisits timed, int row) noexcept nogil
    @cython.locals(robot=int, row=int, bucket=int, entry=int)
    cdef void _list_rows(self) noexcept nogil
    @cython.locals(column=cython.longlong, line=cython.longlong)
    cdef inline int _bucket_at(self, double x, double y) noexcept nogil
    cdef inline int _bucket_beside(self, int bucket, int step) noexcept nogil
