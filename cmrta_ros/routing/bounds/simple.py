"""Lower bounds that take next to no time, and that guide the search."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import Bounds, FloatArray
from cmrta_ros.routing import features
from cmrta_ros.routing.bounds.edge_lengths import EdgeLengths
from cmrta_ros.routing.bounds.order_free import OrderFreeRelaxation
from cmrta_ros.routing.bounds.radial import RadialBound
from cmrta_ros.routing.bounds.single_trips import SingleTrips
from cmrta_ros.routing.equivalence import groups_by
from cmrta_ros.routing.instance import Instance

# How many distances one bound may measure.
_MIN_PAIRS = 2_000
_MAX_PAIRS = 4_000_000
_PAIRS_PER_SECOND_OF_LIMIT = 700_000
_PAIRS_PER_TRIP = 4


class SimpleBounds:
    """The single-task bound on the longest route, and the two-shortest-edges bound on the total.

    A route with a task costs at least the quickest trip to that task alone. Each task is entered
    and left, by edges no shorter than its two shortest. Under order-dependent rules, that trip also
    bounds the route's finish, and the loads of deliveries must be carried. Otherwise capacities
    give the radial bound.

    Args:
        time_limit: That of the whole search. A short one limits the distances that are measured.

    Attributes:
        order_free: The relaxation whose edges are counted.
        lengths: Those of its edges.
    """

    def __init__(self, instance: Instance, *, time_limit: float | None = None) -> None:
        max_pairs: float = _MAX_PAIRS
        if time_limit is not None:
            max_pairs = min(max_pairs, max(time_limit * _PAIRS_PER_SECOND_OF_LIMIT, _MIN_PAIRS))
        self.instance, self.order_free = instance, OrderFreeRelaxation(instance, max_pairs)
        relaxed = self.order_free.instance
        self.lengths = lengths = EdgeLengths(relaxed, max_pairs)
        self._idle_costs = relaxed.busy_times
        if not lengths.has_shortcuts:
            self._idle_costs = relaxed.busy_times + lengths.idle_distances / relaxed.speeds
        self._edge_shares = np.sort(_shares_of_total(lengths) if relaxed.task_count else [])
        self._costs = self._finishes = self._task_shares = np.zeros(0)
        self._radial: RadialBound | None = None
        if instance.task_count and instance.is_order_dependent:
            trips = SingleTrips(instance, max_pairs)
            self._costs, self._finishes, self._task_shares = np.sort(
                [trips.costs, trips.finishes, trips.shares]
            )
        elif instance.task_count:
            trip_times = _indirect_trip_times if lengths.has_shortcuts else _direct_trip_times
            times = trip_times(lengths)
            self._costs = np.sort(times + instance.service_times)
            if instance.loads.sum() > instance.capacities.max():
                self._radial = _radial_bound(lengths, times)

    def for_served(self, count: int) -> Bounds:
        """Return bounds on every plan that serves at least `count` tasks."""
        busy_times = self.order_free.instance.busy_times
        if not len(busy_times) or not self.instance.features <= features.SIMPLE_BOUNDS:
            return Bounds()
        stops = len(self._edge_shares) - self.order_free.left_out(self.instance.task_count - count)
        shares = max(self._edge_shares[:stops].sum(), self._task_shares[:count].sum())
        if self._radial:
            driving = self._radial.driving_time(self.instance.task_count - count)
            shares = max(shares, driving + np.sort(self.instance.service_times)[:count].sum())
        costliest = float(self._costs[:count].max(initial=self._idle_costs.max()))
        total = max(costliest, float(shares + busy_times.sum()), float(self._idle_costs.sum()))
        longest = float(self._finishes[:count].max(initial=costliest))
        return Bounds(total, max(longest, total / len(busy_times)))


def _radial_bound(lengths: EdgeLengths, trip_times: FloatArray) -> RadialBound:
    """Return the radial bound, given the busy and driving time of a route with each task."""
    instance = lengths.instance
    if not instance.distances.rounding_unit:
        return RadialBound(instance, np.maximum(trip_times - instance.busy_times.max(), 0.0), 0.0)
    # Shortcuts by rounding are slow to find, and they save little.
    pace = 1 / instance.speeds.max()
    trips = (instance.start_distances + lengths.to_nearest_end) * pace
    return RadialBound(instance, trips, instance.distances.rounding_unit * pace)


def _direct_trip_times(lengths: EdgeLengths) -> FloatArray:
    """Return, for each task, a lower bound on the busy and driving time of a route with it."""
    instance = lengths.instance
    trips = instance.start_distances + lengths.to_nearest_end
    least: FloatArray = trips / instance.speeds.max() + instance.busy_times.min()
    kinds = {
        (instance.reachability_classes[number], robot.speed, robot.busy_for): number
        for number, robot in enumerate(instance.robots)
    }
    robots = np.array(list(kinds.values()))
    # The hardest task decides the bound, so the likely ones are measured for each kind of robot.
    count = int(lengths.max_pairs / (_PAIRS_PER_TRIP * len(robots))) + 1
    tasks = np.argsort(-least - instance.service_times, kind="stable")[:count, np.newaxis]
    trips = instance.between(instance.starts[robots], tasks)
    trips += instance.between(tasks, instance.ends[robots])
    costs = trips / instance.speeds[robots] + instance.busy_times[robots]
    least[tasks[:, 0]] = costs.min(axis=1, where=instance.can_serve[tasks, robots], initial=np.inf)
    return least


def _indirect_trip_times(lengths: EdgeLengths) -> FloatArray:
    """Return the same as `_direct_trip_times`, for distances that may have shortcuts."""
    instance = lengths.instance
    if instance.task_count**2 > lengths.max_pairs:
        return np.full(instance.task_count, instance.busy_times.min())
    groups = groups_by((robot.position, robot.end) for robot in instance.robots)
    if len(groups) * instance.task_count**2 > lengths.max_pairs:
        groups = [list(range(instance.robot_count))]

    least: FloatArray = np.full(instance.task_count, np.inf)
    for group in groups:
        trips = _shortest_trips(lengths, group)
        for number in group:
            costs = trips / instance.speeds[number] + instance.busy_times[number]
            np.minimum(least, costs, out=least, where=instance.can_serve[:, number])
    return least


def _shortest_trips(lengths: EdgeLengths, robots: list[int]) -> FloatArray:
    """Return the shortest distance from any of the robots' starts, via each task, to any end."""
    instance = lengths.instance
    tasks = np.arange(instance.task_count)
    out = instance.between(instance.starts[robots, np.newaxis], tasks).min(axis=0)
    back = instance.between(tasks[:, np.newaxis], instance.ends[robots]).min(axis=1)
    return _bellman_ford(out, lengths.between_tasks) + _bellman_ford(back, lengths.between_tasks.T)


def _bellman_ford(distances: FloatArray, legs: FloatArray) -> FloatArray:
    """Return the shortest distance to each task, given the direct ones and those between tasks.

    Where there is no shortcut, it ends after one round.
    """
    changed: NDArray[np.intp] = np.arange(len(distances))
    while len(changed):
        shorter = (distances[changed, np.newaxis] + legs[changed]).min(axis=0)
        changed = np.flatnonzero(shorter < distances * (1 - 1e-14))
        distances = np.minimum(distances, shorter)
    return distances


def _shares_of_total(lengths: EdgeLengths) -> FloatArray:
    """Return for each task its service time and half of the least time for its two legs."""
    instance = lengths.instance
    tasks = np.arange(instance.task_count)[:, np.newaxis]
    near = instance.nearest_tasks[:, :2]
    candidates = np.column_stack(
        [
            np.minimum(instance.between(tasks, near), instance.between(near, tasks)),
            instance.start_distances,
            lengths.to_nearest_end,
        ]
    )
    halves: FloatArray = np.sort(candidates, axis=1)[:, :2].mean(axis=1) / instance.speeds.max()
    return halves + instance.service_times
