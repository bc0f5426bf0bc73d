cimport cython

from cmrta_ros.routing.kernels.archive cimport Archive
from cmrta_ros.routing.kernels.segments.plan_evaluator cimport PlanEvaluator
from cmrta_ros.routing.kernels.segments.route_evaluator cimport RouteEvaluator
from cmrta_ros.routing.kernels.segments.route_pool cimport (
    MIN_CHANGE, NONE, NO_LIMIT, RoutePool
)
from cmrta_ros.routing.kernels.segments.ruin cimport StringRemoval

cdef double LATENESS_TEMPERATURE
cdef int MAX_CONTESTED


@cython.final
cdef class Acceptance:
    cdef RoutePool pool
    cdef RouteEvaluator evaluator
    cdef PlanEvaluator plan
    cdef StringRemoval removal
    cdef readonly Archive archive
    cdef int level_count, unassigned_count
    cdef bint archives_rejected, anneals_shortfall
    cdef double longest_weight, lateness_temperature, total, longest, objective, threshold
    cdef int[::1] unassigned, encoded
    cdef double[::1] shortfall, new_shortfall, archived_shortfall, absences

    cdef void measure(self) noexcept nogil
    cdef double allowance(self, double max_delta) noexcept nogil
    @cython.locals(is_accepted=bint)
    cdef bint judge(self, double max_delta) noexcept nogil
    @cython.locals(is_service_changed=bint)
    cdef void conclude(self, bint is_accepted) noexcept nogil
    cdef void _adopt(self) noexcept nogil
    cdef void _list_unassigned(self) noexcept nogil
    cdef inline int _absence_change(self, int task) noexcept nogil
    cdef void _count_shortfall(self) noexcept nogil
    @cython.locals(is_annealed=bint)
    cdef bint _is_acceptable(self, double max_delta) noexcept nogil
    cdef int _contested_level(self) noexcept nogil
    cdef double _absences_gained(self, int level) noexcept nogil
    cdef int _compare_with_archive(self) noexcept nogil
    cdef void _add_to_archive(self) noexcept nogil
