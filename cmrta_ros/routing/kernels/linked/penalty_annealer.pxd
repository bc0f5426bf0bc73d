cimport cython

from cmrta_ros.routing.kernels.linked.archive cimport Archive
from cmrta_ros.routing.kernels.linked.rng cimport Dice
from cmrta_ros.routing.kernels.linked.linked_routes cimport NOWHERE, Tours

cdef double NO_WAY, AT_GAP_CHANCE, ANY_TASK_CHANCE, DROP_CHANCE, REVERSE_CHANCE, SWAP_CHANCE
cdef double LEAST_PENALTY, MOST_PENALTY
cdef int SHORT_RUN, LONG_CHAIN_BITS, MIRROR_INTERVAL, UNFILTERED_WORK


@cython.final
cdef class PenaltySearch:
    cdef Tours tours
    cdef Dice dice
    cdef Archive archive
    cdef int task_count, robot_count, size, trial_size, gap_count, mirrored, pin_count
    cdef bint is_symmetric
    cdef long long work
    cdef double energy, violation, trial_energy, trial_violation, penalty, typical_leg
    cdef double total_weight, longest_weight, metre_weight, robot_weight
    cdef const int[::1] ranks
    cdef const int[:, :, ::1] near
    cdef const int[:, ::1] near_counts
    cdef const unsigned char[::1] needs_tasks
    cdef const double[::1] task_weights
    cdef int[::1] sequence, trial, place_of, robot_of, gaps, chain, successors, pins, route_stops
    cdef int[::1] served, best_served
    cdef unsigned char[::1] is_chained

    @cython.locals(stop=cython.longlong)
    cpdef list anneal(self, long long work, double adaptation)
    @cython.locals(place=int, ceiling=double)
    cdef void _step(self) noexcept nogil
    cdef bint _propose(self, int place, double ceiling) noexcept nogil
    @cython.locals(count=int, most=int, stop=int, is_greedy=bint)
    cdef bint _insert_chain(self, int place, int task, double ceiling) noexcept nogil
    @cython.locals(stop=int, own_stop=int)
    cdef bint _move_run(self, int place, int first, double ceiling) noexcept nogil
    @cython.locals(rise=double, previous=int)
    cdef bint _replace(self, int place, int stop, int count, double ceiling) noexcept nogil
    cdef bint _exchange(self, int first, int stop, int later, int later_stop, double ceiling) noexcept nogil
    cdef bint _reverse(self, int first, int stop, double ceiling) noexcept nogil
    cdef inline double _fit(self, int first, int stop, int run, int run_stop) noexcept nogil
    cdef inline double _joint(self, int place, int other) noexcept nogil
    cdef inline double _price(self, int tail, int head) noexcept nogil
    @cython.locals(length=double)
    cdef inline double _leg(self, int tail, int head) noexcept nogil
    @cython.locals(stop=int)
    cdef inline int _stop_of(self, int place) noexcept nogil
    cdef int _run_stop(self, int first) noexcept nogil
    @cython.locals(task=int)
    cdef inline int _draw_near(self, int node, int side) noexcept nogil
    @cython.locals(place=int)
    cdef inline int _near_place(self, int node, int side) noexcept nogil
    @cython.locals(task=int, first=int, is_free=bint)
    cdef int _draw_unserved(self, int node, int robot, bint nearest) noexcept nogil
    cdef inline void _append(self, int first, int stop) noexcept nogil
    cdef void _recost(self, bint mirror) noexcept nogil
    @cython.locals(place=int, first=int, robot=int, length=double, load=double, service=double)
    @cython.locals(total=double, longest=double, reward=double, violation=double)
    cdef bint _cost_trial(self) noexcept nogil
    @cython.locals(found=int)
    cdef bint _keeps_pins(self) noexcept nogil
    @cython.locals(robot=int, node=int, is_joined=bint)
    cdef void _accept(self) noexcept nogil
    @cython.locals(count=int, index=int, robot=int, is_better=bint)
    cdef void _offer_trial(self) noexcept nogil
