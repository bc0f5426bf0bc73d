cimport cython

from cmrta_ros.maps.roadmap.graph cimport Graph
from cmrta_ros.maps.roadmap.heap cimport Heap
from cmrta_ros.traffic.safe_intervals cimport SafeIntervals

cdef int NONE, FLEET_EXPANSIONS, MIN_EXPANSIONS
cdef double TOLERANCE, GENTLE_CORNER, SHARP_CORNER, DRIVING_PENALTY, TURNING_PENALTY
cdef double ESTIMATE_INFLATION, MAX_INFLATION, REOPENING_GAIN, STAGE_PRIORITY, LEAST_GAIN


@cython.final
cdef class PathSearch:
    cdef Graph graph, links
    cdef SafeIntervals intervals
    cdef Heap heap
    cdef float[:, ::1] costs_to_go
    cdef double[:, ::1] least_costs, work
    cdef int[::1] nodes, stages, interval_of, parents, goals, stage_expansions
    cdef double[::1] enters, arrivals, ready, headings, penalties, opens_at, inflations
    cdef double pace, turn_pace, stop_time
    cdef int count, known_intervals, last_stage, doubling_period
    cdef bint starts_at_rest
    cdef readonly int expansions, furthest_stage
    cdef readonly bint is_cut_short

    @cython.locals(node=int, ready=double, heading=double, found=int, label=int, is_last=bint)
    cpdef run(
        self, start, int[::1] goals, double[:, ::1] work, unsigned char[::1] is_refuge,
        int max_expansions,
    )
    @cython.locals(node=int, stage=int, gain=double)
    cdef void _expand(self, int label) noexcept nogil
    @cython.locals(size=int, place=int, label=int)
    cdef void _inflate(self, int stage) noexcept nogil
    @cython.locals(
        stage=int, heading=double, interval=int, ready=double, node=int, arrival=double,
        penalty=double,
    )
    cdef void _do_work(self, int label) noexcept nogil
    @cython.locals(goal=int, soonest=double)
    cdef void _begin_stage(
        self, int stage, int node, int interval, int parent, double arrival, double ready,
        double heading, double penalty,
    ) noexcept nogil
    @cython.locals(dwell=double, not_before=double, opening=double, interval=int, opens=double)
    cdef double _opening(self, int stage, int goal, double ready, double soonest) noexcept nogil
    @cython.locals(
        node=int, stage=int, parent=int, leave_by=double, is_standing=bint, edge=int, head=int,
        ready=double, cost=double, driving=double, interval=int, is_open=bint,
    )
    cdef void _follow_edges(self, int label, Graph graph) noexcept nogil
    @cython.locals(
        head=int, heading=double, angle=double, driving=double, enter=double, arrival=double,
        leave_by=double, penalty=double, stage=int,
    )
    cdef inline void _enter(
        self, int label, Graph graph, int edge, int interval, bint is_standing
    ) noexcept nogil
    @cython.locals(share=double)
    cdef double _turning_time(self, double angle, bint is_standing) noexcept nogil
    @cython.locals(label=int)
    cdef void _add(
        self, int node, int stage, int interval, int parent, double enter, double arrival,
        double ready, double heading, double penalty,
    ) noexcept nogil
    @cython.locals(stage=int, to_go=double, estimate=double)
    cdef inline double _priority(self, int label) noexcept nogil
    @cython.locals(cost=double)
    cdef inline bint _is_outdone(self, int label) noexcept nogil
    cdef void _find_intervals(self, int node) noexcept nogil
    @cython.locals(interval=int, stage=int)
    cdef void _note_new_intervals(self) noexcept nogil
    @cython.locals(first=int, end=int, stage=int, has_changed=bint, node=int, edge=int, cost=float)
    cdef void _fill_in_costs_to_go(self) noexcept nogil
    cdef _path_to(self, int label)


@cython.locals(angle=double)
cdef double _angle_between(double one, double other) noexcept nogil
