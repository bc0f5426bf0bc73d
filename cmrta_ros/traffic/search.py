# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Safe-interval path planning (SIPP; Phillips and Likhachev, 2011), through several goals."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, M_PI, fabs, isnan
from numpy.typing import NDArray

from cmrta_ros.maps.roadmap.graph import Graph
from cmrta_ros.maps.roadmap.heap import Heap
from cmrta_ros.model import FloatArray
from cmrta_ros.traffic.safe_intervals import SafeIntervals
from cmrta_ros.traffic.timed_path import Vehicle

NONE = -1
# Seconds. A path must fit again where it has fitted before, whatever the rounding.
TOLERANCE = 1e-6
# Radians. The direct driver takes one step of the lattice's headings at full speed. It slows for
# sharper corners, and at the second angle it halts and turns on the spot.
GENTLE_CORNER = 0.47
SHARP_CORNER = 1.65
# What a second of driving and a radian of a gentle corner cost besides their time. Of the paths
# that arrive together, the robot then takes the plainest.
DRIVING_PENALTY = 0.1
TURNING_PENALTY = 0.3
# The estimate is inflated by this much. That spares most of the many ways that are equally long.
ESTIMATE_INFLATION = 0.03
# A wait has the search try every way behind it that might avoid it. So a stage's inflation doubles
# each time that it has used up its robot's share of these expansions, but at least the minimum.
FLEET_EXPANSIONS = 12_000
MIN_EXPANSIONS = 100
MAX_INFLATION = 16.0
# Seconds that a label must gain for its node to be expanded again, from an inflation of 1 on.
REOPENING_GAIN = 1.0
# Seconds. A later stage is searched before any earlier one, which is taken up again if that fails.
STAGE_PRIORITY = 1e7
# A label must be better than another by these seconds to be worth a search of its own.
LEAST_GAIN = 0.005


class PathSearch:
    """One search, for a path that does the work at each goal and ends at a refuge.

    A stage is the way to one goal, and the last stage that to a refuge. A label is an arrival at a
    node, within one of its safe intervals, in one stage. Of the headings in which a robot can
    arrive there only the best label's is kept, so turns are counted but are not always the fewest.
    The longer a stage takes, the greedier its search gets, so a path need not be the quickest.

    Args:
        links: Further edges, over the nodes of `graph` and then those that stand for other points.
        costs_to_go: For each stage and node, the cost of the way on an empty floor. The search
            fills in those of the further nodes, but for a 0 at a goal.
        capacity: The most labels.

    Attributes:
        expansions: How many labels have been expanded.
        furthest_stage: How many goals any path has got through.
        is_cut_short: It has ended at a limit, so a path may exist.
    """

    def __init__(
        self,
        graph: Graph,
        links: Graph,
        intervals: SafeIntervals,
        costs_to_go: NDArray[np.float32],
        vehicle: Vehicle,
        capacity: int,
    ) -> None:
        self.graph, self.links, self.intervals = graph, links, intervals
        self.costs_to_go = costs_to_go
        self.pace, self.turn_pace = 1 / vehicle.speed, 1 / vehicle.turn_speed
        self.stop_time = vehicle.stop_time
        self.heap = Heap(capacity)
        self.nodes, self.stages, self.interval_of, self.parents = np.empty((4, capacity), np.intc)
        self.enters, self.arrivals, self.ready, self.headings, self.penalties = np.empty(
            (5, capacity)
        )
        self.least_costs = np.empty((self.intervals.opens.shape[0], len(costs_to_go)))
        self.opens_at = np.empty(len(costs_to_go))
        self.inflations = np.full(len(costs_to_go), ESTIMATE_INFLATION)
        self.stage_expansions = np.zeros(len(costs_to_go), dtype=np.intc)
        self.doubling_period = max(
            MIN_EXPANSIONS, FLEET_EXPANSIONS // self.intervals.table.held.shape[0]
        )
        self.count = self.known_intervals = self.expansions = self.furthest_stage = 0
        self.is_cut_short = False
        self._fill_in_costs_to_go()

    def run(
        self,
        start: tuple[int, float, float, bool],
        goals: NDArray[np.intc],
        work: FloatArray,
        is_refuge: NDArray[np.uint8],
        max_expansions: int,
    ) -> FloatArray:
        """Return the path's labels as rows of node, stage, entry and arrival, or no rows.

        For the first label of a stage, the entry is when the work at the goal before has ended.

        Args:
            start: The node at the end of the robot's grant, when it can leave, its heading, and
                whether it stands there.
            goals: The node of each stage. That of the last is -1 if there are several refuges.
            work: For each stage but the last: its seconds, its earliest start, and a yaw or nan.
        """
        self.goals, self.work, self.last_stage = goals, work, goals.shape[0] - 1
        node, ready, heading, self.starts_at_rest = start
        found = NONE
        with cython.nogil:
            self._note_new_intervals()
            self._begin_stage(0, node, 0, NONE, ready, ready, heading, 0.0)
            while self.heap.size and found == NONE:
                if self.expansions >= max_expansions or self.is_cut_short:
                    self.is_cut_short = True
                    break
                label = self.heap.pop()
                if self._is_outdone(label):
                    continue
                is_last = self.intervals.closes[self.interval_of[label]] == INFINITY
                if (
                    self.stages[label] == self.last_stage
                    and is_refuge[self.nodes[label]]
                    and is_last
                ):
                    found = label
                else:
                    self._expand(label)
        return self._path_to(found)

    def _expand(self, label: int) -> None:
        node, stage = self.nodes[label], self.stages[label]
        self.expansions += 1
        self.stage_expansions[stage] += 1
        if self.stage_expansions[stage] % self.doubling_period == 0:
            self._inflate(stage)
        gain = REOPENING_GAIN * min(self.inflations[stage], 1.0)
        self.least_costs[self.interval_of[label], stage] -= gain
        if stage < self.last_stage and node == self.goals[stage]:
            self._do_work(label)
        if node < self.graph.first_edge.shape[0] - 1:
            self._follow_edges(label, self.graph)
        self._follow_edges(label, self.links)

    def _inflate(self, stage: int) -> None:
        """Double a stage's inflation, and queue the labels anew."""
        if self.inflations[stage] < MAX_INFLATION:
            self.inflations[stage] = min(2 * self.inflations[stage], MAX_INFLATION)
            size, self.heap.size = self.heap.size, 0
            for place in range(size):
                label = self.heap.items[place]
                if not self._is_outdone(label):
                    self.heap.push(self._priority(label), label)

    def _do_work(self, label: int) -> None:
        """Begin the next stage from a goal, if the label's interval has room for the work."""
        stage, heading, interval = self.stages[label], self.headings[label], self.interval_of[label]
        ready = self.ready[label]
        if not isnan(self.work[stage, 2]):
            ready += _angle_between(heading, self.work[stage, 2]) * self.turn_pace
            heading = self.work[stage, 2]
        ready = max(ready, self.work[stage, 1]) + self.work[stage, 0]
        if ready <= self.intervals.closes[interval] + TOLERANCE:
            node, arrival, penalty = self.nodes[label], self.arrivals[label], self.penalties[label]
            self._begin_stage(stage + 1, node, interval, label, arrival, ready, heading, penalty)

    def _begin_stage(
        self,
        stage: int,
        node: int,
        interval: int,
        parent: int,
        arrival: float,
        ready: float,
        heading: float,
        penalty: float,
    ) -> None:
        """Add the first label of a stage, unless its goal is never again free for long enough."""
        goal = self.goals[stage]
        self.furthest_stage = max(self.furthest_stage, stage)
        self.opens_at[stage] = -INFINITY
        if goal != NONE and goal != node:
            soonest = ready + self.costs_to_go[stage, node] * self.pace
            self.opens_at[stage] = self._opening(stage, goal, ready, soonest)
        if self.opens_at[stage] < INFINITY:
            self._add(node, stage, interval, parent, ready, arrival, ready, heading, penalty)
        elif stage:
            # Only an earlier arrival could help, and those still to be found are nearly all later.
            self.is_cut_short = True

    def _opening(self, stage: int, goal: int, ready: float, soonest: float) -> float:
        """Return from when the robot may be at its goal if it gets there at `soonest`, or inf."""
        dwell, not_before = INFINITY, -INFINITY
        if stage < self.last_stage:
            dwell, not_before = self.work[stage, 0], self.work[stage, 1]
        self._find_intervals(goal)
        opening = INFINITY
        for interval in range(self.intervals.first[goal], self.intervals.end[goal]):
            opens = max(self.intervals.opens[interval], not_before)
            if max(opens, soonest) + dwell <= self.intervals.closes[interval]:
                return opens
            # A way that is to be avoided takes less time than it costs.
            if max(opens, ready) + dwell <= self.intervals.closes[interval]:
                opening = opens
        return opening

    def _follow_edges(self, label: int, graph: Graph) -> None:
        node, stage, parent = self.nodes[label], self.stages[label], self.parents[label]
        leave_by = self.intervals.closes[self.interval_of[label]] + TOLERANCE
        is_standing = self.starts_at_rest if parent == NONE else self.stages[parent] != stage
        ready, cost = self.ready[label], self.ready[label] + self.penalties[label] + LEAST_GAIN
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            head = graph.heads[edge]
            if self.costs_to_go[stage, head] == INFINITY:
                continue
            if self.intervals.first[head] < 0:
                self._find_intervals(head)
            driving = graph.lengths[edge] * self.pace
            for interval in range(self.intervals.first[head], self.intervals.end[head]):
                if self.intervals.opens[interval] > leave_by:
                    break
                # Most edges are ruled out by these bounds, before their turn is timed.
                is_open = ready + driving <= self.intervals.closes[interval]
                if is_open and cost + driving < self.least_costs[interval, stage]:
                    self._enter(label, graph, edge, interval, is_standing)

    def _enter(self, label: int, graph: Graph, edge: int, interval: int, is_standing: bool) -> None:
        """Add the label at the head of an edge, if the robot can get there within `interval`."""
        head, heading = graph.heads[edge], graph.headings[edge]
        angle = _angle_between(self.headings[label], heading)
        driving = graph.lengths[edge] * self.pace
        enter = max(self.ready[label], self.intervals.opens[interval])
        if self.intervals.overlap_count:
            enter = max(enter, self.intervals.earliest_entry(self.nodes[label], head))
        arrival = enter + (driving + self._turning_time(angle, is_standing))
        leave_by = self.intervals.closes[self.interval_of[label]] + TOLERANCE
        if arrival < INFINITY and arrival <= min(leave_by, self.intervals.closes[interval]):
            penalty = self.penalties[label] + graph.costs[edge] * self.pace - driving
            penalty += DRIVING_PENALTY * driving
            penalty += 0.0 if is_standing else TURNING_PENALTY * min(angle, GENTLE_CORNER)
            stage = self.stages[label]
            self._add(head, stage, interval, label, enter, arrival, arrival, heading, penalty)

    def _turning_time(self, angle: float, is_standing: bool) -> float:
        if is_standing:
            return angle * self.turn_pace
        share = min(max(0.0, angle - GENTLE_CORNER) / (SHARP_CORNER - GENTLE_CORNER), 1.0)
        return share * (max(angle, SHARP_CORNER) * self.turn_pace + self.stop_time / 2)

    def _add(
        self,
        node: int,
        stage: int,
        interval: int,
        parent: int,
        enter: float,
        arrival: float,
        ready: float,
        heading: float,
        penalty: float,
    ) -> None:
        """Queue a label, unless one as good is known."""
        if ready + penalty + LEAST_GAIN >= self.least_costs[interval, stage]:
            return
        if self.count == self.nodes.shape[0]:
            self.is_cut_short = True
            return
        label = self.count
        self.count += 1
        self.least_costs[interval, stage] = ready + penalty
        self.nodes[label], self.stages[label], self.interval_of[label] = node, stage, interval
        self.enters[label], self.arrivals[label], self.ready[label] = enter, arrival, ready
        self.parents[label], self.headings[label], self.penalties[label] = parent, heading, penalty
        self.heap.push(self._priority(label), label)

    def _priority(self, label: int) -> float:
        stage = self.stages[label]
        to_go = self.costs_to_go[stage, self.nodes[label]] * self.pace
        estimate = max(self.ready[label] + to_go, self.opens_at[stage]) + self.penalties[label]
        estimate += (DRIVING_PENALTY + self.inflations[stage]) * to_go
        return estimate - STAGE_PRIORITY * stage

    def _is_outdone(self, label: int) -> bool:
        cost = self.ready[label] + self.penalties[label]
        return cost > self.least_costs[self.interval_of[label], self.stages[label]]

    def _find_intervals(self, node: int) -> None:
        self.intervals.find(node)
        self._note_new_intervals()

    def _note_new_intervals(self) -> None:
        for interval in range(self.known_intervals, self.intervals.count):
            for stage in range(self.least_costs.shape[1]):
                self.least_costs[interval, stage] = INFINITY
        self.known_intervals = self.intervals.count

    def _fill_in_costs_to_go(self) -> None:
        first, end = self.graph.first_edge.shape[0] - 1, self.links.first_edge.shape[0] - 1
        for stage in range(self.costs_to_go.shape[0]):
            has_changed = True
            while has_changed:
                has_changed = False
                for node in range(first, end):
                    for edge in range(self.links.first_edge[node], self.links.first_edge[node + 1]):
                        cost = (
                            self.links.costs[edge] + self.costs_to_go[stage, self.links.heads[edge]]
                        )
                        if cost < self.costs_to_go[stage, node]:
                            self.costs_to_go[stage, node], has_changed = cost, True

    def _path_to(self, label: int) -> FloatArray:
        rows = []
        while label != NONE:
            rows.append(
                (self.nodes[label], self.stages[label], self.enters[label], self.arrivals[label])
            )
            label = self.parents[label]
        return np.array(rows[::-1]).reshape(-1, 4)


def _angle_between(one: float, other: float) -> float:
    """Return the radians from 0 to pi between two headings from -pi to pi."""
    angle = fabs(other - one)
    return min(angle, fabs(2 * M_PI - angle))
