cimport cython

from cmrta_ros.routing.kernels.linked.archive cimport Archive
from cmrta_ros.routing.kernels.linked.rng cimport Dice
from cmrta_ros.routing.kernels.linked.edge_assembly cimport Merge
from cmrta_ros.routing.kernels.linked.insertion cimport Repair
from cmrta_ros.routing.kernels.linked.swap_tails cimport Rewire
from cmrta_ros.routing.kernels.linked.linked_routes cimport NOWHERE, Tours

cdef int MOST_STRINGS, LONGEST_STRING, MOST_LEFT_OUT_TRIED, STRING_GAP, ROUTE_ENDS_TRIED
cdef int SURVEY_INTERVAL_PER_TASK, NO_BLINK, FOCUS_INTERVAL, FOCUS_INTERVAL_PER_ROBOT
cdef int PLACED_PER_FOCUS
cdef double REWIRE_CHANCE, REWIRE_SLACK, NO_CEILING, ELSEWHERE_CHANCE, REDRAW_CHANCE
cdef double SAME, LEARNING_RATE

cdef double _between(double low, double high, double share) noexcept nogil


@cython.final
cdef class Search:
    cdef Tours tours
    cdef Dice dice
    cdef Repair repair
    cdef Rewire rewire
    cdef Merge merge
    cdef readonly Archive archive
    cdef int left_out_count
    cdef double spacing, temperature, width
    cdef bint is_service_changed, offers_rejected, ruins
    cdef int[::1] left_out, change_by_rank

    cpdef void stand_on(self, const int[::1] successors, const double[::1] urgencies)
    @cython.locals(is_changed=bint)
    cpdef bint merge_with(self, const int[::1] donor, int most_cycles, const int[:, ::1] flock=*)
    @cython.locals(cold=double, narrow=double, focus_interval=int)
    cpdef void anneal(self, long long work, last)
    cdef void _step(self, Tours tours, double temperature) noexcept nogil
    cdef int _draw_seed(self, Tours tours) noexcept nogil
    cdef void _ruin(self, Tours tours, int seed, int strings) noexcept nogil
    cdef void _remove_string(self, Tours tours, int task) noexcept nogil
    cdef void _queue_left_out(self, Tours tours, int seed) noexcept nogil
    @cython.locals(may_serve_more=bint, is_accepted=bint, is_whole=bint, is_new=bint)
    cdef void _settle(self, Tours tours, int seed, double ceiling) noexcept nogil
    @cython.locals(is_out=bint)
    cdef int _shortfall_change(self, Tours tours) noexcept nogil
    cdef void _list_left_out(self, Tours tours) noexcept nogil
    cdef void _place_all(self, const int[::1] order, int petals)
