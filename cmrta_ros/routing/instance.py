"""A problem as arrays over numbered nodes, which is all that the engines see of it."""

import copy
import weakref
from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from itertools import compress, pairwise
from operator import attrgetter

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.model import (
    FloatArray,
    Robot,
    Route,
    Station,
    Task,
)
from cmrta_ros.routing.distances import Distances
from cmrta_ros.routing.eligibility import Eligibility
from cmrta_ros.routing.equivalence import classes_by
from cmrta_ros.routing.features import Features, is_order_dependent
from cmrta_ros.routing.lock_table import NOT_LOCKED, LockTable
from cmrta_ros.routing.neighbours import nearest_in_plane, nearest_in_rows, nearest_in_table
from cmrta_ros.routing.node_arrays import NodeArrays
from cmrta_ros.routing.reachability import TaskReachability, TripFeasibility
from cmrta_ros.routing.schedule import Stays, schedule_route
from cmrta_ros.routing.stop_arrays import StopArrays
from cmrta_ros.routing.tolerances import LIMIT_TOLERANCE, RANGE_TOLERANCE, TIME_TOLERANCE

# For each robot, the nodes that it visits between its start and its end, in order.
Routes = list[list[int]]

# Stands for "no limit" in a way that a distance of inf, which means "no way", still breaks.
_NO_LIMIT = 1e300
_BUT_NAME = attrgetter(*(field.name for field in fields(Robot) if field.name != "name"))
_NO_STOPS = StopArrays.from_tasks(())


class Instance:
    """Robots and tasks as arrays over numbered nodes.

    With n tasks and m robots, nodes 0 to n - 1 are the tasks, n + r is the start of robot r, and
    n + m + r is its end. An open end is at no distance from any node. Then come the drop-offs, in
    the order of their tasks, and last the stations.

    Under order-dependent rules, `locked` tasks are among the tasks, unless no plan can serve
    them. Otherwise they are behind their robot: the presolve has moved its start past them.

    Attributes:
        rows: For each node, the number of its point in `distances`.
        stops: What a schedule reads of each node that a route may hold.
        ranges, capacities: Each robot's, finite and with a tolerance for rounding error.
        full_ranges, full_capacities: The same, after charging and after unloading.
        priority_levels: For each task, how many different priorities are above its own. Locked
            tasks rank above all others, by their places among their robots' locks.
        features: Those that the problem uses.
        stations: Those that some robot has a use for.
        is_order_dependent: Some rule of the problem depends on the order of a route's visits.
        should_work: For each robot, whether a plan is worse for giving it no task here. That is
            so under `use_all_robots`, unless it has locked tasks behind it.
    """

    def __init__(
        self,
        robots: Sequence[Robot],
        tasks: Sequence[Task],
        distances: Distances,
        *,
        use_all_robots: bool = False,
        features: Features = frozenset(),
        stations: Sequence[Station] = (),
        flow_weight: float = 0.0,
    ) -> None:
        pause_point()
        self.robots = robots
        self.tasks = tasks
        self.distances = distances
        self.use_all_robots = use_all_robots
        self.flow_weight = flow_weight
        self.features = features
        self.task_count = len(tasks)
        self.robot_count = len(robots)
        self.stations = stations
        self.is_order_dependent = is_order_dependent(features, stations)
        self.starts = np.arange(len(robots)) + len(tasks)
        self.ends = self.starts + len(robots)

        places = [task.position for task in tasks] + [robot.position for robot in robots]
        places += [(robot.end_pose or robot).position for robot in robots]
        places += [task.dropoff.position for task in tasks if task.dropoff]
        places += [station.position for station in stations]
        self.node_count = len(places)
        self.rows = np.array([distances.rows[place] for place in places], dtype=np.intp)
        self.points: FloatArray = distances.points[self.rows]
        self.is_blocked = distances.is_blocked[self.rows[: len(tasks)]]
        self.is_open_end = np.zeros(self.node_count, dtype=np.bool_)
        self.is_open_end[self.ends] = [robot.end == "open" for robot in robots]

        self.locks = LockTable(robots, tasks)
        self._has_prefix = np.array(
            [bool(robot.locked) and not self.is_order_dependent for robot in robots], dtype=np.bool_
        )
        self.should_work = ~self._has_prefix & use_all_robots
        self.speeds = np.array([robot.speed for robot in robots], dtype=np.float64)
        self.busy_times = np.array([robot.busy_for for robot in robots], dtype=np.float64)
        slack = RANGE_TOLERANCE * self.is_order_dependent
        self.ranges = _limits([robot.range for robot in robots]) + slack
        self.full_ranges = _limits([robot.full_range or robot.range for robot in robots]) + slack
        self.full_capacities = _limits([robot.capacity_after_unloading for robot in robots])
        self.capacities = _limits([robot.capacity for robot in robots])
        self.stops = (
            StopArrays.from_nodes(self) if self.is_order_dependent else StopArrays.from_tasks(tasks)
        )
        self.service_times = self.stops.service_times[: len(tasks)]
        self.loads = self.stops.loads[: len(tasks)]
        ranks = np.array([-task.priority for task in tasks], dtype=np.float64)
        if (is_locked := self.locks.owners != NOT_LOCKED).any():
            places = self.locks.places[is_locked]
            ranks[is_locked] = ranks.min() - 1 - places.max() + places
        priorities, levels = np.unique(ranks, return_inverse=True)
        self.priority_level_count = len(priorities)
        self.priority_levels = levels.astype(np.int32)

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> FloatArray:
        """Return the distances between two arrays of nodes, which broadcast."""
        tails, heads = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        lengths = self.distances.between(self.rows[tails], self.rows[heads])
        if self.is_open_end.any():
            return np.where(self.is_open_end[tails] | self.is_open_end[heads], 0.0, lengths)
        return lengths

    def station_at(self, node: int) -> Station:
        """Return the station of a node."""
        return self.stations[node - self.node_count]

    def matrix(self) -> FloatArray:
        """Return a new matrix of the distances between all nodes."""
        matrix = self.distances.among(self.rows)
        matrix[self.is_open_end] = matrix[:, self.is_open_end] = 0.0
        return matrix

    @cached_property
    def table(self) -> FloatArray:
        """One `matrix` for all who only read it, since on a map it can take hundreds of MB."""
        return self.matrix()

    @cached_property
    def nodes(self) -> NodeArrays:
        """What a visit to each node involves."""
        return NodeArrays(self.robots, self.tasks, self.stations)

    @cached_property
    def robot_types(self) -> list[int]:
        """A number for each robot, shared by those that differ only in a name that no task uses."""
        return classes_by(zip(map(_BUT_NAME, self.robots), self.eligibility.classes, strict=True))

    @cached_property
    def has_equal_robots(self) -> bool:
        """Whether all robots share their start, end, speed and limits, and may serve the same."""
        return not self.reachability_classes.any() and bool((self.speeds == self.speeds[:1]).all())

    @cached_property
    def eligibility(self) -> Eligibility:
        """Which robots the tasks' capabilities and names admit."""
        return Eligibility(self.robots, self.tasks)

    @cached_property
    def reachability(self) -> TaskReachability:
        """How far each robot must drive at least, where no rule depends on the order."""
        # A cycle would keep the table, of up to 288 MB, until a full garbage collection.
        return TaskReachability(weakref.proxy(self))

    @cached_property
    def trips(self) -> TripFeasibility:
        """The best that each robot can do for each task, under order-dependent rules."""
        return TripFeasibility(weakref.proxy(self))

    @cached_property
    def reachability_classes(self) -> NDArray[np.intp]:
        """A number for each robot. Those with one number share start, end and `can_serve`."""
        groups = self.trips.groups if self.is_order_dependent else self.reachability.groups
        classes = np.zeros(self.robot_count, dtype=np.intp)
        for number, group in enumerate(groups):
            classes[group] = number
        return classes

    @cached_property
    def needs_tasks(self) -> NDArray[np.bool_]:
        """Whether each robot's drive straight to its end breaks its range or `end_by`.

        With an empty route it stays put. Tasks may give it a way, and so may chargers alone.
        """
        lengths = self.between(self.starts, self.ends)
        end_by = np.array([robot.end_by for robot in self.robots]) + TIME_TOLERANCE
        is_late = self.busy_times + lengths / self.speeds > end_by
        is_stranded: NDArray[np.bool_] = (lengths > self.ranges) | is_late
        return is_stranded

    @cached_property
    def spared_times(self) -> FloatArray:
        """The busy time that each robot is spared without tasks, as it then stays put for free."""
        return np.where(self.needs_tasks & ~self._has_prefix, self.busy_times, 0.0)

    @cached_property
    def nearest_tasks(self) -> NDArray[np.int32]:
        """Each task's nearest other tasks, nearest first."""
        if self.distances.lines:
            return nearest_in_plane(self.points[: self.task_count])
        if self.distances.is_symmetric and not self.is_order_dependent:
            return nearest_in_rows(self.table, self.task_count, self.distances.threads)
        return nearest_in_table(self.distances.table, self.rows[: self.task_count])

    @cached_property
    def start_distances(self) -> FloatArray:
        """Each task's distance from the nearest start."""
        return self.distances_to_nearest(self.starts)

    def distances_to_nearest(self, nodes: NDArray[np.intp]) -> FloatArray:
        """Return each task's distance to or from the nearest of `nodes`."""
        tasks = np.arange(self.task_count)
        least: FloatArray = np.full(self.task_count, np.inf)
        for node in {(self.rows[n], self.is_open_end[n]): n for n in nodes}.values():
            np.minimum(least, self.between(node, tasks), out=least)
            if not self.distances.is_symmetric:
                np.minimum(least, self.between(tasks, node), out=least)
        return least

    @cached_property
    def can_serve(self) -> NDArray[np.bool_]:
        """Whether each task (row) may be on a route of each robot (column).

        False is a proof. Without shortcuts, locks, and stations, True means that it could be that
        robot's only task.
        """
        if self.is_order_dependent:
            return self.trips.can_serve()
        table = np.empty((self.robot_count, self.task_count), dtype=np.bool_)
        for group in self.reachability.groups:
            bounds = self.reachability.distance_bounds(group[0])
            is_in_range = bounds.from_start + bounds.to_end <= self.ranges[group[0]]
            table[group] = self.reachability.is_compatible(group[0]) & is_in_range
        return np.ascontiguousarray(table.T)

    def leg_lengths(self, robot: int, route: Sequence[int]) -> FloatArray:
        """Return the metres to each node of a route from the node before, and then to its end."""
        nodes = np.array([self.starts[robot], *route, self.ends[robot]])
        return self.between(nodes[:-1], nodes[1:])

    def all_leg_lengths(self, routes: Routes) -> list[FloatArray]:
        """Return the `leg_lengths` of each robot's route, which is quicker for all at once."""
        nodes: list[int] = []
        offsets = [0]
        for start, route in enumerate(routes, self.task_count):
            nodes += (start, *route, start + self.robot_count)
            offsets.append(len(nodes))
        sequence = np.array(nodes, np.intp)
        lengths = self.between(sequence[:-1], sequence[1:])
        return [lengths[first : stop - 1] for first, stop in pairwise(offsets)]

    def schedule(
        self, robot: int, route: Sequence[int], stays: Stays = (), legs: FloatArray | None = None
    ) -> Route:
        """Return the `Route` on which a robot visits the nodes, given its stays at stations.

        Args:
            legs: Its `leg_lengths`, if they are known.
        """
        if not len(route) and self.needs_tasks[robot]:
            return schedule_route(self.robots[robot], (), (), stranded=True)
        stops = self.stops.take(route) if len(route) else _NO_STOPS
        legs = self.leg_lengths(robot, route) if legs is None else legs
        return schedule_route(self.robots[robot], stops, legs, stays=stays)

    def task_routes(self, routes: Routes) -> Routes:
        """Return the tasks of each route, without its drop-offs and stations."""
        if not self.is_order_dependent:
            return routes
        return [[node for node in route if node < self.task_count] for route in routes]

    def working_count(self, routes: Routes) -> int:
        """Return how many of the robots that `should_work` have a task in `routes`."""
        return sum(map(bool, compress(routes, self.should_work)))

    def with_members(self, robots: Sequence[Robot], tasks: Sequence[Task]) -> "Instance":
        """Return an instance of the same problem with other robots and tasks at its points."""
        return Instance(
            robots,
            tasks,
            self.distances,
            use_all_robots=self.use_all_robots,
            features=self.features,
            stations=self.stations,
            flow_weight=self.flow_weight,
        )

    def subset(self, robots: Sequence[int], tasks: Sequence[int]) -> "Instance":
        """Return the instance of the numbered robots and tasks."""
        if len(robots) == self.robot_count and len(tasks) == self.task_count:
            return self
        part = self.with_members([self.robots[n] for n in robots], [self.tasks[n] for n in tasks])
        part.can_serve = self.can_serve[np.ix_(tasks, robots)]
        return part

    def for_bounds(self) -> "Instance":
        """Return the instance without the busy times that a robot is spared by staying put."""
        if not self.spared_times.any():
            return self
        relaxed = copy.copy(self)
        relaxed.busy_times = self.busy_times - self.spared_times
        return relaxed


def _limits(values: Sequence[float]) -> FloatArray:
    return np.minimum(np.array(values, dtype=np.float64), _NO_LIMIT) * LIMIT_TOLERANCE
