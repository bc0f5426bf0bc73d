cimport cython


@cython.final
cdef class Outings:
    cdef readonly int leg_count
    cdef int depth
    cdef double[:, :, ::1] legs, best_costs
    cdef int[:, :, ::1] best_tasks
    cdef int[::1] crews, ranks
    cdef int[:, ::1] ends
    cdef double[::1] fixed, costs, drives

    @cython.locals(alone=int, robot=int, first=int, last=int, side=int, crew=int)
    cpdef void choose(self, const double[::1] tolls)
    @cython.locals(place=int, task=int)
    cdef void _rank_legs(self, int side, int crew, const double[::1] tolls) noexcept
    cdef double _drive(self, int crew, int first, int last) noexcept
    cdef void _set(self, int slot, int robot, int first, int last) noexcept
