# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The times, loads, charging and costs of one route, as they are if no station has a queue."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.segments import problem_data
from cmrta_ros.routing.kernels.segments.route_pool import RoutePool
from cmrta_ros.routing.tolerances import TIME_TOLERANCE

if not cython.compiled:
    from cmrta_ros.routing.kernels.segments.records import CHARGE, NONE, PICKUP, TASK, UNLOAD
    from cmrta_ros.routing.kernels.segments.route_pool import MIN_CHANGE, NO_LIMIT


# Free charging runs right up to a limit, and the rounding of large times must not pass that.
ROUNDING_MARGIN = 1 - 1e-14


class RouteEvaluator:
    """Works out all the fields of a route and its stops, which `records` explains.

    A robot charges what it needs to reach its next charger or its end. It takes more only where it
    would otherwise wait before the next charger, and never more than the route uses.

    Attributes:
        cap, cap_weight: Each second of a finish over `cap` is penalised by `cap_weight`.
        threshold, smoothing, longest_weight: Each second over `threshold` is penalised too, by a
            weight that rises to `longest_weight` within `smoothing` seconds.
    """

    def __init__(self, data: problem_data.ProblemData, pool: RoutePool) -> None:
        self.pool = pool
        self.has_deadlines = bool(np.any(data.nodes["weight"]))
        self.time_tolerance = TIME_TOLERANCE / 2
        self.lateness_weight = problem_data.LATENESS_WEIGHT
        self.urgency_weight = problem_data.URGENCY_WEIGHT
        self.flow_weight = data.instance.flow_weight
        self.penalises_finish = False
        self.cap = self.cap_weight = self.threshold = self.smoothing = self.longest_weight = 0.0

    def penalty(self, finish: float) -> float:
        """Return what a route's finish adds to its value."""
        penalty = self.cap_weight * max(finish - self.cap, 0.0)
        excess = finish - self.threshold
        if excess >= self.smoothing:
            return penalty + self.longest_weight * (excess - self.smoothing / 2)
        if excess > 0:
            return penalty + self.longest_weight * excess * excess / (2 * self.smoothing)
        return penalty

    def lateness_at(self, node: int, finish: float) -> float:
        """Return the lateness of a task whose last node is left at `finish`, with its flow time."""
        return max(finish - self.pool.nodes[node].deadline, 0.0) + self.flow_weight * finish

    def revalue(self, route: int) -> None:
        """Work out a route's value alone, after a change of the weights."""
        self.pool.routes[route].value = (
            self.pool.routes[route].cost
            + (self.penalty(self.pool.routes[route].finish) if self.penalises_finish else 0.0)
            + self.lateness_weight * self.pool.routes[route].lateness
            + self.urgency_weight * self.pool.routes[route].urgency
        )

    def update(self, route: int) -> bool:
        """Work out everything of a route from its nodes and legs. Return whether it is feasible."""
        distance = self._follow_load(self.pool, route)
        self._follow_range(self.pool, route, distance)
        self.pool.routes[route].charges_early = False
        if self.pool.routes[route].station_count > 0:
            self._choose_charging(self.pool, route)
        else:
            self._follow_time(self.pool, route)
        self._summarise_tails(self.pool, route)
        if self.has_deadlines:
            self._summarise_deadlines(self.pool, route)
        self.pool.routes[route].is_feasible = (
            not self.pool.routes[route].misses_window
            and self.pool.routes[route].overload == NONE
            and self.pool.routes[route].shortage == NONE
        )
        if self.pool.routes[route].stop_count == 2 and not self.pool.routes[route].is_feasible:
            # The robot is stranded. It stays put, which costs nothing.
            self.pool.routes[route].cost = self.pool.routes[route].finish = 0.0
        self.revalue(route)
        self.pool.add_work(4 + 3 * self.pool.routes[route].stop_count)
        return self.pool.routes[route].is_feasible

    def gain_after(self, stop: int, robot: int, time: float, gained: float) -> float:
        """Return all the metres gained on leaving a charger, where charging begins at `time`."""
        free_time = self.pool.stops[stop].free_until - time
        wanted = gained + max(free_time, 0.0) * self.pool.robots[robot].charge_rate
        wanted = max(wanted, self.pool.stops[stop].least_gain)
        return max(gained, min(wanted, self.pool.stops[stop].most_gain))

    def _follow_load(self, pool: RoutePool, route: int) -> float:
        """Set each stop's free capacity, and the counts, cost and overload. Return the distance."""
        robot, first = pool.routes[route].robot, pool.routes[route].first
        capacity = pool.robots[robot].capacity
        # The loads that wait for an unload station, and those that wait for their drop-offs.
        collected = carried = distance = service = 0.0
        tasks = stations = 0
        pool.routes[route].overload = NONE
        for stop in range(first, first + pool.routes[route].stop_count):
            node = pool.stops[stop].node
            kind = pool.nodes[node].kind
            if kind == TASK:
                collected += pool.nodes[node].load
            elif kind == UNLOAD:
                collected, capacity = 0.0, pool.robots[robot].full_capacity
            else:
                carried += pool.nodes[node].load
            tasks += kind <= PICKUP
            stations += kind in (UNLOAD, CHARGE)
            pool.stops[stop].free_capacity = room = capacity - collected - carried
            if room < 0 and pool.routes[route].overload == NONE:
                pool.routes[route].overload = stop - first
            distance += pool.stops[stop].leg
            service += pool.nodes[node].service
        pool.routes[route].task_count, pool.routes[route].station_count = tasks, stations
        pool.routes[route].cost = distance * pool.robots[robot].pace + service
        return distance

    def _follow_range(self, pool: RoutePool, route: int, distance: float) -> None:
        """Set each stop's spare range, each charger's limits on gain, and the route's shortage."""
        robot, first = pool.routes[route].robot, pool.routes[route].first
        last = first + pool.routes[route].stop_count - 1
        start_range = pool.robots[robot].range
        pool.routes[route].shortage = NONE
        if pool.routes[route].station_count == 0 and distance <= start_range:
            for stop in range(first, last):
                pool.stops[stop].spare_range = start_range - distance
            return
        # How far from its start the robot gets, if it fills up at the charger at `begin`.
        begin, reach, driven = first, start_range, 0.0
        exact_range = exact_reach = pool.robots[robot].exact_range
        for stop in range(first + 1, last + 1):
            driven += pool.stops[stop - 1].leg
            if driven > reach and pool.routes[route].shortage == NONE:
                pool.routes[route].shortage = stop - first
            if stop == last or pool.nodes[pool.stops[stop].node].kind == CHARGE:
                for earlier in range(begin, stop):
                    pool.stops[earlier].spare_range = reach - driven
                pool.stops[begin].least_gain = driven - exact_range
                pool.stops[begin].most_gain = min(exact_reach, distance) - exact_range
                begin, reach = stop, driven + pool.robots[robot].full_range
                exact_reach = driven + pool.robots[robot].exact_full_range
        pool.work += last - first

    def _choose_charging(self, pool: RoutePool, route: int) -> None:
        """Set the times. Let free charging miss a deadline only if the route gains by it."""
        is_limited = self._find_free_times(pool, route)
        self._follow_time(pool, route)
        if not is_limited:
            return
        was_infeasible = pool.routes[route].misses_window
        urgency, lateness = pool.routes[route].urgency, pool.routes[route].lateness
        pool.routes[route].charges_early = True
        self._find_free_times(pool, route)
        self._follow_time(pool, route)
        change = pool.routes[route].urgency - urgency
        if abs(change) < MIN_CHANGE:
            change = pool.routes[route].lateness - lateness
        if not was_infeasible and change > -MIN_CHANGE:
            pool.routes[route].charges_early = False
            self._find_free_times(pool, route)
            self._follow_time(pool, route)

    def _find_free_times(self, pool: RoutePool, route: int) -> bool:
        """Set each charger's `free_until`. Return whether a deadline shortened one of them."""
        first, pace = pool.routes[route].first, pool.robots[pool.routes[route].robot].pace
        is_limited = False
        # The last departures that do not delay the next charger, break a window, or add lateness.
        undelayed, in_window, in_time = -NO_LIMIT, NO_LIMIT, NO_LIMIT
        for stop in range(first + pool.routes[route].stop_count - 2, first, -1):
            node, driving = pool.stops[stop].node, pool.stops[stop].leg * pace
            undelayed, in_window = undelayed - driving, in_window - driving
            in_time -= driving
            if pool.nodes[node].kind == CHARGE:
                free_until = min(undelayed, in_window)
                if in_time < free_until and not pool.routes[route].charges_early:
                    free_until, is_limited = in_time, is_limited or free_until > 0
                pool.stops[stop].free_until = free_until
                undelayed, in_window, in_time = -NO_LIMIT, NO_LIMIT, NO_LIMIT
                continue
            earliest, service = pool.nodes[node].earliest, pool.nodes[node].service
            deadline = 0.0 if pool.nodes[node].is_urgent else pool.nodes[node].deadline
            undelayed = max(earliest, undelayed - service)
            latest = pool.nodes[node].latest * ROUNDING_MARGIN - self.time_tolerance
            in_window = min(latest, in_window - service)
            in_time = max(earliest, min(deadline * ROUNDING_MARGIN, in_time) - service)
        pool.work += pool.routes[route].stop_count
        return is_limited

    def _follow_time(self, pool: RoutePool, route: int) -> None:
        """Set each stop's departure, and all that the route's times come to."""
        robot, first = pool.routes[route].robot, pool.routes[route].first
        pace = pool.robots[robot].pace
        lateness = urgency = gained = 0.0
        misses_window = False
        pool.stops[first].departure = time = pool.nodes[pool.stops[first].node].service
        for stop in range(first + 1, first + pool.routes[route].stop_count):
            node = pool.stops[stop].node
            time = max(time + pool.stops[stop - 1].leg * pace, pool.nodes[node].earliest)
            misses_window |= time > pool.nodes[node].latest
            time += pool.nodes[node].service
            if pool.nodes[node].kind == CHARGE:
                gain = self.gain_after(stop, robot, time, gained) - gained
                # Free charging delays nothing that matters, and an insertion may take its time.
                timed = min(gain, max(pool.stops[stop].least_gain - gained, 0.0))
                if pool.routes[route].charges_early:
                    timed = gain
                # Where the range falls short, another charger is yet to share the charging.
                if pool.stops[stop].spare_range >= 0:
                    time += timed / pool.robots[robot].charge_rate
                gained += gain
            elif pool.nodes[node].weight > 0:
                lateness += self.lateness_at(node, time)
                urgency += time * pool.nodes[node].is_urgent
            pool.stops[stop].departure = time
        pool.routes[route].finish, pool.routes[route].misses_window = time, misses_window
        pool.routes[route].lateness, pool.routes[route].urgency = lateness, urgency

    def _summarise_tails(self, pool: RoutePool, route: int) -> None:
        """Set each stop's latest start, remaining seconds and least free capacity."""
        robot, first = pool.routes[route].robot, pool.routes[route].first
        last, pace = first + pool.routes[route].stop_count - 1, pool.robots[robot].pace
        latest, rest, least_free = pool.nodes[pool.stops[last].node].latest, 0.0, NO_LIMIT
        pool.stops[last].latest, pool.stops[last].remaining = latest, rest
        for stop in range(last - 1, first - 1, -1):
            node = pool.stops[stop].node
            duration = pool.nodes[node].service + pool.stops[stop].leg * pace
            pool.stops[stop].least_free = least_free = min(
                least_free, pool.stops[stop].free_capacity
            )
            if pool.nodes[node].kind == UNLOAD:
                least_free = NO_LIMIT
            elif pool.nodes[node].kind == CHARGE and pool.stops[stop].spare_range >= 0:
                needed = pool.robots[robot].full_range - pool.stops[stop].spare_range
                lacking = max(needed - max(pool.stops[stop - 1].spare_range, 0.0), 0.0)
                duration += lacking / pool.robots[robot].charge_rate
            pool.stops[stop].latest = latest = min(pool.nodes[node].latest, latest - duration)
            pool.stops[stop].remaining = rest = rest + duration

    def _summarise_deadlines(self, pool: RoutePool, route: int) -> None:
        """Set each stop's `on_time_until` and late weight."""
        first, pace = pool.routes[route].first, pool.robots[pool.routes[route].robot].pace
        due, weight = NO_LIMIT, 0.0
        for stop in range(first + pool.routes[route].stop_count - 1, first, -1):
            node, departure = pool.stops[stop].node, pool.stops[stop].departure
            if pool.nodes[node].is_urgent or departure > pool.nodes[node].deadline:
                weight += pool.nodes[node].weight
            else:
                due = min(due, pool.nodes[node].deadline)
            if pool.nodes[node].weight > 0:
                weight += self.flow_weight * self.lateness_weight
            pool.stops[stop].on_time_until, pool.stops[stop].late_weight = due, weight
            driving = pool.stops[stop - 1].leg * pace
            due -= pool.nodes[node].service + driving
            if pool.stops[stop - 1].departure + driving < pool.nodes[node].earliest:
                # The wait here absorbs a short delay, and only a longer one makes tasks later.
                if weight > 0:
                    due = min(due, pool.nodes[node].earliest - driving)
                weight = 0.0
        pool.work += pool.routes[route].stop_count
