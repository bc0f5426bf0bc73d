"""The read-only arrays that all searches of the segment kernel share."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, StraightLines
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels.segments import records
from cmrta_ros.routing.kernels.segments.neighbours import nearest_stations, nearest_stops
from cmrta_ros.routing.node_arrays import NodeKind
from cmrta_ros.routing.tolerances import LIMIT_TOLERANCE, RANGE_TOLERANCE, TIME_TOLERANCE

# Stands for a leg that cannot be driven, and for no limit, without making NaN of a difference.
FORBIDDEN = 1e30
_MAX_LIMIT = 1e25
# Half the tolerances of a schedule, which adds the same numbers in another order.
_LIMIT_TOLERANCE = (1 + LIMIT_TOLERANCE) / 2
_TIME_TOLERANCE = TIME_TOLERANCE / 2
# Above this many points a square root is quicker than a lookup that misses the cache.
_MAX_POINTS_TO_TABULATE = 1_200
# These only guide insertion. Plans are compared by urgency, then lateness, then cost.
LATENESS_WEIGHT = 1e3
URGENCY_WEIGHT = 1e6
_UNLOCKED = 2**30
# Bounds memory where legs need long chains of chargers.
_MAX_PLAN_STOPS = 500_000
_SPARE_STOPS = 1_000


class ProblemData:
    """An instance in the form that the compiled loops read.

    Args:
        stop_count: How many stops the routes have, if they are only to be scheduled. Nothing is
            then worked out in advance that pays only in a search.

    Attributes:
        nodes, robots: Their `records`.
        table_out, table_in: Distances out of and into each point; empty if `lines` gives them.
        has_shortcuts: A way past other stops may be shorter than a leg, by more than rounding.
        chargers, unloads: The nodes of those stations.
        max_stops: The most stops that the routes of one solution may have.
    """

    def __init__(self, instance: Instance, *, stop_count: int | None = None) -> None:
        self.instance = instance
        self.has_shortcuts = instance.distances.has_shortcuts and not instance.distances.lines
        tabulates = stop_count is None
        self.lines = instance.distances.lines or StraightLines()
        self.table_out = self._table(tabulates)
        is_symmetric = instance.distances.lines or not tabulates
        if is_symmetric or np.array_equal(self.table_out, self.table_out.T):
            self.table_in = self.table_out
        else:
            self.table_in = np.ascontiguousarray(self.table_out.T)
        kinds = instance.nodes.kinds
        self.chargers = np.flatnonzero(kinds == NodeKind.CHARGE).astype(np.int32)
        self.unloads = np.flatnonzero(kinds == NodeKind.UNLOAD).astype(np.int32)
        self.nodes = self._node_records()
        self.robots = self._robot_records()
        self.max_stops = self._max_stops() if stop_count is None else stop_count

    @cached_property
    def stops(self) -> NDArray[np.int32]:
        """The nodes that belong to tasks."""
        return np.flatnonzero(self.instance.nodes.tasks >= 0).astype(np.int32)

    @cached_property
    def seeds(self) -> NDArray[np.int32]:
        """The stops to ruin around.

        A place at which many deliveries begin or end says nothing of which belong together, so of
        each delivery that has a stop at such a place, only the other counts.
        """
        instance, stops = self.instance, self.stops
        visits = np.bincount(instance.rows[stops], minlength=len(instance.distances.points))
        partners = instance.nodes.partners[stops]
        is_hub = (partners >= 0) & (
            visits[instance.rows[stops]] > 4 * visits[instance.rows[partners]]
        )
        seeds: NDArray[np.int32] = stops[~is_hub]
        return seeds

    @cached_property
    def neighbours(self) -> NDArray[np.int32]:
        """For each node, the `seeds` that are nearest in place and time; -1 fills a row."""
        return nearest_stops(self.instance, self.seeds)

    @cached_property
    def near_chargers(self) -> NDArray[np.int32]:
        """For each node, the nearest chargers."""
        return nearest_stations(self.instance, self.chargers)

    @cached_property
    def near_unloads(self) -> NDArray[np.int32]:
        """For each node, the nearest unload stations."""
        return nearest_stations(self.instance, self.unloads)

    @cached_property
    def order_keys(self) -> FloatArray:
        """A row for each order in which to insert tasks, with a key from 0 to 1 for each task."""
        instance, nodes = self.instance, self.instance.nodes
        tasks = np.arange(instance.task_count)
        lasts = np.where(nodes.partners[tasks] >= 0, nodes.partners[tasks], tasks)
        closes = np.minimum(nodes.latest[lasts], nodes.deadlines[lasts])
        closes[nodes.is_urgent[lasts]] = 0
        remoteness = instance.between(instance.starts[0], tasks) + instance.between(tasks, lasts)
        opens, loads = nodes.earliest[tasks], nodes.loads[tasks]
        orders = [-loads, -remoteness, -remoteness, remoteness, closes - opens, opens, -closes]
        ranks = [np.unique(keys, return_inverse=True)[1] for keys in orders]
        return np.array(ranks) / max(len(tasks), 1)

    @cached_property
    def typical_leg_time(self) -> float:
        """The seconds that a typical leg takes, which is the unit of temperature."""
        instance, seeds = self.instance, self.seeds
        nearest = self.neighbours[seeds]
        gaps = np.where(nearest >= 0, instance.between(seeds[:, np.newaxis], nearest), 0.0)
        # The second-nearest stop at another place stands for the length of a leg.
        is_second = (np.cumsum(gaps > 0, axis=1) == 2) & (gaps > 0)
        for lengths in (gaps[is_second], instance.between(instance.starts[0], seeds)):
            usable = lengths[np.isfinite(lengths) & (lengths > 0)]
            if len(usable):
                return float(usable.mean() / instance.speeds.mean())
        return float(instance.service_times.sum() / max(instance.task_count, 1))

    def _max_stops(self) -> int:
        """Return room for all nodes, and for the stations that any leg between them may need."""
        instance = self.instance
        if not instance.stations:
            return instance.node_count
        distances, chain = instance.distances, 0.0
        if len(self.chargers):
            if distances.lines:
                longest_leg = np.hypot(*np.ptp(distances.points, axis=0)) * distances.lines.scale
            else:
                longest_leg = self.table_out.max(initial=0)
            least_range = self.robots["full_range"].min(
                where=self.robots["charges"] > 0, initial=np.inf
            )
            # Of two hops in a row, one is over half the range, or a charger could be left out.
            chain = min(np.ceil(2 * longest_leg / least_range), len(self.chargers))
        wanted = instance.node_count * (2 + int(chain))
        return max(min(wanted, _MAX_PLAN_STOPS), 3 * instance.node_count) + _SPARE_STOPS

    def _table(self, tabulates: bool) -> FloatArray:
        distances = self.instance.distances
        if not distances.lines:
            is_complete = np.isfinite(distances.table.max(initial=0))
            table = distances.table if is_complete else np.minimum(distances.table, FORBIDDEN)
            return np.ascontiguousarray(table)
        if tabulates and len(distances.points) <= _MAX_POINTS_TO_TABULATE:
            return distances.lines.matrix(distances.points)
        return np.zeros((0, 0))

    def _node_records(self) -> np.ndarray:
        instance, arrays = self.instance, self.instance.nodes
        nodes = np.zeros(instance.node_count, records.NODE)
        nodes["earliest"], nodes["latest"] = arrays.earliest, arrays.latest + _TIME_TOLERANCE
        nodes["service"], nodes["load"] = arrays.service_times, arrays.loads
        nodes["deadline"], nodes["is_urgent"] = arrays.deadlines, arrays.is_urgent
        has_weight = np.isfinite(arrays.deadlines)
        if instance.flow_weight:
            has_weight = np.isin(arrays.kinds, (NodeKind.TASK, NodeKind.DROPOFF))
        nodes["weight"] = np.where(has_weight, LATENESS_WEIGHT, 0.0)
        nodes["weight"][arrays.is_urgent] = URGENCY_WEIGHT
        nodes["point"] = np.where(instance.is_open_end, -1, instance.rows)
        nodes["kind"], nodes["task"], nodes["partner"] = arrays.kinds, arrays.tasks, arrays.partners
        nodes["slots"] = arrays.slots
        users = np.zeros(instance.node_count, np.intp)
        users[self.chargers] = sum(robot.charges for robot in instance.robots)
        users[self.unloads] = instance.robot_count * (arrays.service_times[self.unloads] > 0)
        nodes["is_shared"] = users > arrays.slots
        ranks = {task: rank for robot in instance.robots for rank, task in enumerate(robot.locked)}
        nodes["rank"] = -1
        nodes["rank"][: instance.task_count] = [ranks.get(t.id, _UNLOCKED) for t in instance.tasks]
        return nodes

    def _robot_records(self) -> np.ndarray:
        instance = self.instance
        robots = np.zeros(instance.robot_count, records.ROBOT)
        for number, robot in enumerate(instance.robots):
            full_range = robot.full_range or 0.0
            fields = {
                "charges": robot.charges and len(self.chargers) > 0,
                "has_locks": bool(robot.locked),
                "should_work": instance.should_work[number],
                "group": instance.robot_types[number],
                "pace": 1 / robot.speed,
                "range": _limit(robot.range) + RANGE_TOLERANCE / 2,
                "full_range": _limit(full_range) + RANGE_TOLERANCE / 2,
                "exact_range": min(robot.range, _MAX_LIMIT),
                "exact_full_range": min(full_range, _MAX_LIMIT),
                "charge_rate": robot.charge_rate or 1.0,
                "capacity": _limit(robot.capacity),
                "full_capacity": _limit(robot.capacity_after_unloading),
            }
            for name, value in fields.items():
                robots[name][number] = value
        return robots


def _limit(value: float) -> float:
    return min(value, _MAX_LIMIT) * _LIMIT_TOLERANCE
