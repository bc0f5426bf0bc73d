cimport cython

from cmrta_ros.routing.kernels.rng cimport Rng
from cmrta_ros.routing.kernels.linked.linked_routes cimport NONE, LinkedRoutes

cdef double TEMPERATURE, NEAR_PROBABILITY, SWAP_PROBABILITY, NO_DELTA
cdef int FIRST_ATTEMPT_MOVES_PER_TASK, WORK_PER_MOVE


@cython.final
cdef class Packing:
    cdef Rng rng
    cdef bint may_fit
    cdef int overloaded_count
    cdef long long moves_left, attempt_moves
    cdef double temperature
    cdef int[::1] robot_of
    cdef double[::1] load

    cdef bint search(self, LinkedRoutes routes, long long work) noexcept nogil
    cdef bint apply(self, LinkedRoutes routes) noexcept nogil
    @cython.locals(most_room=double)
    cdef void _begin_attempt(self, LinkedRoutes routes) noexcept nogil
    @cython.locals(is_swap=bint, other=int, rise=double)
    cdef void _move(self, LinkedRoutes routes) noexcept nogil
    @cython.locals(rise=double)
    cdef inline double _overload_rise(
        self, LinkedRoutes routes, int robot, double load
    ) noexcept nogil
    cdef inline void _add_load(self, LinkedRoutes routes, int robot, double load) noexcept nogil
