# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The positions at which a task may be inserted, each judged in constant time."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.rng import Rng
from cmrta_ros.routing.kernels.segments.problem_data import ProblemData
from cmrta_ros.routing.kernels.segments.route_evaluator import RouteEvaluator
from cmrta_ros.routing.kernels.segments.route_pool import RoutePool

if not cython.compiled:
    from cmrta_ros.routing.kernels.segments.records import NONE
    from cmrta_ros.routing.kernels.segments.route_pool import NO_LIMIT

MAX_CANDIDATES = 16
# A station that an insertion needs may be cheaper elsewhere than right beside the task.
STATION_DETOUR_SHARE = 0.5


class PositionScan:
    """Keeps the `wanted` best insertions of one task, from the routes that it is shown.

    Windows are tested as by Savelsbergh (1992). Without stations and deadlines a delta is exact.
    With them it is an estimate, and the route may still need stations added, or prove infeasible.

    Attributes:
        count: How many candidates there are, best first.
        robots, afters, dropoff_afters: Each one's robot, and the positions in its route after which
            the task and its drop-off go.
        deltas: Each one's rise in the route's value.
        blink_interval, until_blink: About how many candidates come to each one that is skipped,
            and how many until the next.
    """

    def __init__(self, data: ProblemData, evaluator: RouteEvaluator, rng: Rng) -> None:
        self.evaluator, self.rng = evaluator, rng
        self.pool = self.evaluator.pool
        self.table_out, self.table_in = data.table_out, data.table_in
        self.has_table, self.has_unloads = len(data.table_out) > 0, len(data.unloads) > 0
        self.has_shortcuts = data.has_shortcuts
        self.near_chargers, self.near_unloads = data.near_chargers, data.near_unloads
        self.robots, self.afters, self.dropoff_afters = np.zeros((3, MAX_CANDIDATES), np.int32)
        self.deltas = np.zeros(MAX_CANDIDATES)
        self.to_dropoff, self.from_dropoff, self.least_detours = np.zeros((3, data.max_stops))
        self.task = self.robot = self.count = self.begin = self.end = self.until_blink = 0
        self.wanted = self.blink_interval = 1
        self.floor = self.bound = self.bonus = self.old_penalty = 0.0

    def reset(self, task: int, bound: float) -> None:
        """Forget all candidates, and look for those of `task` whose delta is under `bound`."""
        self.task, self.bound, self.count = task, bound, 0
        self.floor = -NO_LIMIT

    def pass_over_candidates(self) -> None:
        """Forget all candidates, and look for those that are dearer than they were."""
        self.floor, self.bound, self.count = self.deltas[self.count - 1], NO_LIMIT, 0

    def scan(self, robot: int, bonus: float) -> None:
        """Add the candidates in a robot's route, with `bonus` taken off their deltas."""
        self.set_route(robot)
        self.bonus = bonus
        self.pool.add_work(4)
        if not self.pool.routes[robot].is_feasible:
            # A stranded robot's route says nothing of what the task will make of it.
            self._keep(0, 0, -bonus)
            return
        if self.evaluator.penalises_finish:
            self.old_penalty = self.evaluator.penalty(self.pool.routes[robot].finish)
        if self.pool.nodes[self.task].partner == NONE:
            self._scan_stop(self.pool)
        else:
            self._scan_pickup(self.pool)

    def set_route(self, robot: int) -> None:
        """Set `begin` and `end` to the stops of a robot's route that the task may follow."""
        self.robot, self.begin = robot, self.pool.routes[robot].first
        self.end = self.begin + self.pool.routes[robot].stop_count - 1
        if self.pool.robots[robot].has_locks:
            self._limit_to_locks(self.pool)

    def _into(self, point: int, origin: int) -> float:
        return self.table_in[point, origin] if self.has_table else self.pool.distance(origin, point)

    def _out_of(self, point: int, destination: int) -> float:
        if self.has_table and destination != NONE:
            return self.table_out[point, destination]
        return self.pool.distance(point, destination)

    def _limit_to_locks(self, pool: RoutePool) -> None:
        """Narrow `begin` and `end`, so that locked tasks stay first and in their order."""
        rank = pool.nodes[self.task].rank
        for stop in range(self.begin + 1, self.end):
            other = pool.nodes[pool.stops[stop].node].rank
            if other > rank:
                self.end = stop
                return
            if 0 <= other < rank:
                self.begin = stop

    def _first_open(self, pool: RoutePool, time: float) -> int:
        """Return the first stop from `begin` on whose successor may start as late as `time`."""
        low, high = self.begin, self.end
        while low < high:
            middle = (low + high) >> 1
            is_closed = pool.stops[middle + 1].latest < time
            low, high = (middle + 1 if is_closed else low), (high if is_closed else middle)
        return low

    def _scan_stop(self, pool: RoutePool) -> None:
        """Try a task without a drop-off after each stop."""
        task, robot = self.task, self.robot
        point, load = pool.nodes[task].point, pool.nodes[task].load
        service = pool.nodes[task].service
        earliest, latest = pool.nodes[task].earliest, pool.nodes[task].latest
        pace, charges = pool.robots[robot].pace, pool.robots[robot].charges
        if pool.stops[self.end - 1].least_free < load and not self.has_unloads:
            return
        begin = after = self._first_open(pool, earliest + service)
        for after in range(begin, self.end):
            if pool.stops[after].departure > latest:
                break
            there = self._into(point, pool.stops[after].point)
            onward = self._out_of(point, pool.stops[after + 1].point)
            detour = there + onward - pool.stops[after].leg
            delta = detour * pace + service - self.bonus
            start = max(pool.stops[after].departure + there * pace, earliest)
            arrival = start + service + onward * pace
            # One branch, which is nearly always taken, is quicker than three that are not.
            if (delta >= self.bound) | (start > latest) | (arrival > pool.stops[after + 1].latest):
                continue
            if detour > pool.stops[after].spare_range:
                if not charges:
                    continue
                delta += self._station_cost(pool, self.near_chargers[task, 0], task, after)
            if pool.stops[after].least_free < load:
                if not self.has_unloads:
                    continue
                delta += self._station_cost(pool, self.near_unloads[task, 0], task, after)
            delta += self._late_cost(pool, task, start + service)
            self._offer(pool, after, after, arrival, delta)
        pool.work += 2 * (after - begin)

    def _scan_pickup(self, pool: RoutePool) -> None:
        """Try a delivery's pickup after each stop, and its drop-off anywhere after that."""
        task, robot = self.task, self.robot
        point, service = pool.nodes[task].point, pool.nodes[task].service
        earliest, latest = pool.nodes[task].earliest, pool.nodes[task].latest
        dropoff, pace = pool.nodes[task].partner, pool.robots[robot].pace
        base = service + pool.nodes[dropoff].service - self.bonus
        first = pool.routes[robot].first
        begin = after = self._first_open(pool, earliest + service)
        measured = False
        for after in range(begin, self.end):
            if pool.stops[after].departure > latest:
                break
            if pool.stops[after].free_capacity < pool.nodes[task].load and not self.has_unloads:
                continue
            there = self._into(point, pool.stops[after].point)
            start = max(pool.stops[after].departure + there * pace, earliest)
            if start > latest:
                continue
            onward = self._out_of(point, pool.stops[after + 1].point)
            detour = there + onward - pool.stops[after].leg
            is_late = start + service + onward * pace > pool.stops[after + 1].latest
            # Only a shortcut could make the way on past the drop-off better than the direct one.
            if (is_late or base + detour * pace >= self.bound) and not self.has_shortcuts:
                continue
            if self._can_wait_for_next(pool, after):
                continue
            if not measured:
                self._measure_dropoffs(pool, after)
                measured = True
            delta = base
            if pool.stops[after].free_capacity < pool.nodes[task].load:
                delta += self._station_cost(pool, self.near_unloads[task, 0], task, after)
            # The drop-off straight after the pickup.
            direct = self._out_of(point, pool.nodes[dropoff].point)
            dropping = max(start + service + direct * pace, pool.nodes[dropoff].earliest)
            finish = dropping + pool.nodes[dropoff].service
            arrival = finish + self.from_dropoff[after - first] * pace
            both = there + direct + self.from_dropoff[after - first] - pool.stops[after].leg
            if dropping <= pool.nodes[dropoff].latest and arrival <= pool.stops[after + 1].latest:
                extra = both * pace + self._late_cost(pool, dropoff, finish)
                if both <= pool.stops[after].spare_range:
                    self._offer(pool, after, after, arrival, delta + extra)
                elif pool.robots[robot].charges:
                    extra += self._station_cost(pool, self.near_chargers[task, 0], task, after)
                    self._offer(pool, after, after, arrival, delta + extra)
            if not is_late:
                arrival = start + service + onward * pace
                self._scan_dropoff(pool, after, arrival, detour, delta + detour * pace)
        pool.work += 2 * (after - begin)

    def _can_wait_for_next(self, pool: RoutePool, after: int) -> bool:
        """Return whether the pickup may as well follow the next stop, a pickup at its point."""
        task, other = self.task, pool.stops[after + 1].node
        ready = max(pool.nodes[task].earliest, pool.nodes[pool.nodes[task].partner].earliest)
        return (
            pool.stops[after + 1].point == pool.nodes[task].point
            and after + 1 < self.end
            and other < pool.task_count
            and pool.nodes[other].partner != NONE
            and pool.nodes[other].service == 0
            and pool.stops[after + 1].departure <= min(ready, pool.nodes[task].latest)
        )

    def _measure_dropoffs(self, pool: RoutePool, begin: int) -> None:
        """Set the drop-off's distances for each leg from `begin` on, and the least later detour."""
        dropoff, first = pool.nodes[self.task].partner, pool.routes[self.robot].first
        point, last = pool.nodes[dropoff].point, first + pool.routes[self.robot].stop_count - 1
        ready = pool.nodes[dropoff].earliest + pool.nodes[dropoff].service
        least = self.least_detours[last - first] = NO_LIMIT
        for after in range(last - 1, begin - 1, -1):
            there = onward = NO_LIMIT
            is_in_time = pool.stops[after].departure <= pool.nodes[dropoff].latest
            if is_in_time and pool.stops[after + 1].latest >= ready:
                there = self._into(point, pool.stops[after].point)
                onward = self._out_of(point, pool.stops[after + 1].point)
                least = min(least, there + onward - pool.stops[after].leg)
            self.to_dropoff[after - first], self.from_dropoff[after - first] = there, onward
            self.least_detours[after - first] = least
        pool.work += last - begin

    def _scan_dropoff(
        self, pool: RoutePool, after: int, time: float, pickup_detour: float, delta: float
    ) -> None:
        """Try the drop-off after each later stop, with the pickup after the stop `after`.

        Args:
            time: The arrival at the stop that follows the pickup.
            delta: What the pickup and both service times add.
        """
        robot, dropoff = self.robot, pool.nodes[self.task].partner
        first, pace = pool.routes[robot].first, pool.robots[robot].pace
        load, latest = pool.nodes[self.task].load, pool.nodes[dropoff].latest
        # Without this part of the delta, a long route would be scanned to its end for every pickup.
        least_delay = pool.nodes[dropoff].service + self.least_detours[after + 1 - first] * pace
        least_penalty = self._added_penalty(pool, after + 1, time + least_delay)
        stop = after
        for stop in range(after + 1, first + pool.routes[robot].stop_count - 1):
            if delta + least_penalty + self.least_detours[stop - first] * pace >= self.bound:
                break
            if pool.stops[stop].free_capacity < load:
                break
            node, departure = pool.stops[stop].node, pool.stops[stop].departure
            time = max(time + pool.nodes[node].service, departure)
            if time > latest:
                break
            if pool.nodes[node].weight > 0:
                delta += self._late_cost(pool, node, time) - self._late_cost(pool, node, departure)
            there, onward = self.to_dropoff[stop - first], self.from_dropoff[stop - first]
            detour = there + onward - pool.stops[stop].leg
            start = max(time + there * pace, pool.nodes[dropoff].earliest)
            time += pool.stops[stop].leg * pace
            extra = detour * pace
            if delta + extra >= self.bound or start > latest:
                continue
            finish = start + pool.nodes[dropoff].service
            if finish + onward * pace > pool.stops[stop + 1].latest:
                continue
            spare, pickup_spare = pool.stops[stop].spare_range, pool.stops[after].spare_range
            # Stops with the same spare range lie between the same chargers.
            if detour + pickup_detour * (spare == pickup_spare) > spare or (
                pickup_detour > pickup_spare
            ):
                if not pool.robots[robot].charges:
                    continue
                extra += self._station_cost(pool, self.near_chargers[dropoff, 0], dropoff, stop)
            extra += self._late_cost(pool, dropoff, finish)
            self._offer(pool, after, stop, finish + onward * pace, delta + extra)
        pool.work += 2 * (stop - after)

    def _station_cost(self, pool: RoutePool, station: int, node: int, after: int) -> float:
        """Return an estimate of what a visit to `station` adds, with `node` inserted `after`."""
        via, point = pool.nodes[station].point, pool.nodes[node].point
        origin, destination = pool.stops[after].point, pool.stops[after + 1].point
        before = self._into(via, origin) + self._into(point, via) - self._into(point, origin)
        later = self._out_of(point, via) + self._out_of(via, destination)
        detour = min(before, later - self._out_of(point, destination))
        pool.work += 4
        cost = detour * pool.robots[self.robot].pace + pool.nodes[station].service
        return STATION_DETOUR_SHARE * cost

    def _late_cost(self, pool: RoutePool, node: int, finish: float) -> float:
        """Return what a node's own lateness or urgency adds to the value."""
        if pool.nodes[node].is_urgent:
            return pool.nodes[node].weight * finish
        return pool.nodes[node].weight * self.evaluator.lateness_at(node, finish)

    def _offer(
        self, pool: RoutePool, after: int, last_after: int, arrival: float, delta: float
    ) -> None:
        """Add the cost of delaying the rest of the route, and keep the candidate if it is good.

        Args:
            after, last_after: The stops that the task's first and last stop follow.
            arrival: The new arrival at the stop after `last_after`.
        """
        following, robot = last_after + 1, self.robot
        if self.evaluator.has_deadlines:
            departure = arrival + pool.nodes[pool.stops[following].node].service
            if departure > pool.stops[following].departure:
                delta += pool.stops[following].late_weight * (
                    departure - pool.stops[following].departure
                )
                excess = max(departure - pool.stops[following].on_time_until, 0.0)
                delta += self.evaluator.lateness_weight * excess
        if delta < self.bound:
            delta += self._added_penalty(pool, following, arrival)
        first = pool.routes[robot].first
        self._keep(after - first, last_after - first, delta)

    def _added_penalty(self, pool: RoutePool, stop: int, arrival: float) -> float:
        """Return what the route's finish adds to the delta, given a new `arrival` at a stop."""
        if not self.evaluator.penalises_finish:
            return 0.0
        finish = max(pool.routes[self.robot].finish, arrival + pool.stops[stop].remaining)
        return self.evaluator.penalty(finish) - self.old_penalty

    def _keep(self, after: int, dropoff_after: int, delta: float) -> None:
        """Put a candidate among the others in order, unless it is too dear or is skipped."""
        if delta >= self.bound or delta <= self.floor:
            return
        self.until_blink -= 1
        if self.until_blink < 0:
            self.until_blink = self.rng.randint(2 * self.blink_interval)
            return
        self.count = min(self.count + 1, self.wanted)
        entry = self.count - 1
        while entry > 0 and self.deltas[entry - 1] > delta:
            self.robots[entry], self.afters[entry] = self.robots[entry - 1], self.afters[entry - 1]
            self.dropoff_afters[entry] = self.dropoff_afters[entry - 1]
            self.deltas[entry] = self.deltas[entry - 1]
            entry -= 1
        self.robots[entry], self.afters[entry] = self.robot, after
        self.dropoff_afters[entry], self.deltas[entry] = dropoff_after, delta
        if self.count == self.wanted:
            self.bound = self.deltas[self.count - 1]
