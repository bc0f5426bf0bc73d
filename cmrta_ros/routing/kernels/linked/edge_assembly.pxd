cimport cython

from cmrta_ros.routing.kernels.linked.ab_cycles cimport Cycles
from cmrta_ros.routing.kernels.linked.rng cimport Dice
from cmrta_ros.routing.kernels.linked.intermediate_solution cimport Splice
from cmrta_ros.routing.kernels.linked.linked_routes cimport Tours

cdef int CYCLES_TRIED, BLENDS_TRIED, MOST_WORK, MOST_WORK_PER_TASK
cdef double MOST_LOSS, LEAST_GAIN, LEAST_VARIETY_LOST, MIDSTEP


@cython.final
cdef class Merge:
    cdef Dice dice
    cdef Cycles cycles
    cdef Splice splice
    cdef int chosen_count, flock_size
    cdef double least_saving, objective
    cdef int[::1] order, chosen, child, parent
    cdef double[::1] merits
    cdef const int[:, ::1] flock

    cdef void spare(self, const int[:, ::1] flock)
    cdef bint run(self, Tours tours, const int[::1] donor, int most_cycles) noexcept nogil
    cdef int _rank_cycles(self, Tours tours, int tries, long long stop) noexcept nogil
    cdef bint _blend(self, Tours tours, long long stop) noexcept nogil
    cdef double _saving(self, Tours tours, int cycle) noexcept nogil
    cdef bint _improves(self, Tours tours, int count, double objective) noexcept nogil
    cdef double _assemble(self, Tours tours, int count) noexcept nogil
    cdef double _variety_lost(self, Tours tours) noexcept nogil
    @cython.locals(count=int)
    cdef int _holders(self, Tours tours, int port, int other_port) noexcept nogil
    cdef bint _adopt(self, Tours tours) noexcept nogil
