# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""One plan as linked lists, which a step of the search can change and take back cheaply."""

import numpy as np
from cython.cimports.libc.math import ceil, floor, sqrt

from cmrta_ros.model.metric import ROUND_UP_GUARD
from cmrta_ros.routing.kernels.linked.problem_data import Terrain

NOWHERE = -1
NO_ROUNDING = 0
NEAREST = 1


class Tours:
    """Each route runs from its robot's start node through `after` to its end node.

    `objective` is what the search minimises: the sum of the routes' prices. A route's price is its
    cost, plus `weight` times what it has over `cap`, plus `curve` times the square of what it has
    over its `knee`. A place is the node that a task would follow.
    `work` counts basic operations: a measure of time that is the same on every run.
    """

    def __init__(self, terrain: Terrain) -> None:
        instance = terrain.instance
        self.task_count = instance.task_count
        self.robot_count = instance.robot_count
        self.use_all_robots = instance.use_all_robots
        self.is_constrained = terrain.is_constrained
        self.has_table = terrain.table_out.size > 0
        self.table_out = terrain.table_out
        self.table_in = terrain.table_in
        self.points = instance.points
        self.is_open_end = instance.is_open_end.view(np.uint8)
        self.scale = terrain.lines.scale
        self.rounding = ("none", "nearest", "up").index(terrain.lines.rounding)
        self.round_up_guard = ROUND_UP_GUARD
        self.near = terrain.near
        self.near_out = terrain.near_out
        self.near_in = terrain.near_in
        self.near_count = terrain.near.shape[1]
        self.can_serve = instance.can_serve.view(np.uint8)
        self.paces = 1 / instance.speeds
        self.busy_times = instance.busy_times
        self.ranges = instance.ranges
        self.capacities = instance.capacities
        self.service_times = instance.service_times
        self.loads = instance.loads

        nodes, robots = instance.node_count, instance.robot_count
        self.after, self.before, self.route = np.full((3, nodes), NOWHERE, np.int32)
        self.kept_after, self.kept_before, self.kept_route = np.zeros((3, nodes), np.int32)
        self.leg, self.kept_leg = np.zeros((2, nodes))
        self.size, self.kept_size, self.touched_routes = np.zeros((3, robots), np.int32)
        self.length, self.service, self.load, self.cost, self.price = np.zeros((5, robots))
        self.kept_length, self.kept_service, self.kept_load = np.zeros((3, robots))
        self.touched_nodes = np.zeros(nodes, np.int32)
        self.is_node_touched = np.zeros(nodes, np.uint8)
        self.is_route_touched = np.zeros(robots, np.uint8)
        self.touched_node_count = self.touched_route_count = self.work = self.blink_in = 0
        self.idle_count = self.kept_idle_count = 0
        self.cap = self.weight = self.objective = self.kept_objective = 0.0
        self.pull = self.curve = 0.0
        self.knee, self.urgency = np.zeros((2, robots))
        self.best_place = NOWHERE
        self.best_rise = 0.0

    def distance(self, origin: int, destination: int) -> float:
        if self.has_table:
            return self.table_out[origin, destination]
        if self.is_open_end[destination]:
            return 0.0
        across = self.points[origin, 0] - self.points[destination, 0]
        up = self.points[origin, 1] - self.points[destination, 1]
        length = sqrt(across * across + up * up) * self.scale
        if self.rounding == NO_ROUNDING:
            return length
        if self.rounding == NEAREST:
            return floor(length + 0.5)
        return ceil(length * self.round_up_guard)

    def distance_into(self, task: int, origin: int) -> float:
        """Return the distance from `origin` to `task`, from the task's own row, which is cached."""
        return self.table_in[task, origin] if self.has_table else self.distance(origin, task)

    def gap(self, one: int, other: int) -> float:
        """Return the length of a leg whose direction is not known yet."""
        return self.distance(min(one, other), max(one, other))

    def price_of(self, robot: int, cost: float) -> float:
        beyond = max(cost - self.knee[robot], 0.0)
        return cost + self.curve * beyond * beyond + self.weight * max(cost - self.cap, 0.0)

    def admits(self, robot: int, task: int) -> bool:
        return not self.is_constrained or (
            self.can_serve[task, robot] != 0
            and self.load[robot] + self.loads[task] <= self.capacities[robot]
        )

    def lay(self, successors: np.ndarray) -> bool:
        """Take on the plan in `successors`, and say whether it keeps to range and capacity.

        Its routes are summed afresh, which sheds rounding.
        """
        for task in range(self.task_count):
            self.route[task] = self.after[task] = NOWHERE
        self.idle_count = broken_count = 0
        for robot in range(self.robot_count):
            length = load = service = 0.0
            size = 0
            node = self.task_count + robot
            self.route[node] = robot
            while True:
                following = successors[node]
                self.after[node] = following
                self.before[following] = node
                self.route[following] = robot
                self.leg[node] = self.distance(node, following)
                length += self.leg[node]
                node = following
                if node >= self.task_count:
                    break
                size += 1
                load += self.loads[node]
                service += self.service_times[node]
            self.length[robot], self.load[robot], self.size[robot] = length, load, size
            self.service[robot] = service + self.busy_times[robot]
            self.idle_count += size == 0
            broken_count += not (length <= self.ranges[robot] and load <= self.capacities[robot])
        self.work += 2 * self.task_count
        self._reprice_all()
        return broken_count == 0

    def focus(self, width: float, learning_rate: float) -> None:
        """Move the knees so that what the routes have beyond them stands in for the longest.

        The longest route alone would be a cliff to search on. This is its smooth stand-in from the
        method of multipliers: a route's `urgency` learns its share of the pull and lowers its knee,
        so that routes come out equal although they may differ by `width` from step to step.
        """
        longest = self.longest()
        if self.pull == 0 or longest == 0 or width == 0:
            return
        excess = width * self.total() / longest
        # Find the level over which the routes have `excess` between them, by raising it.
        level, count = -excess, self.robot_count + 1
        while True:
            beyond, summed = 0, 0.0
            for robot in range(self.robot_count):
                height = self.cost[robot] + width * self.urgency[robot]
                if height >= level:
                    beyond += 1
                    summed += height
            self.work += self.robot_count
            if beyond == 0 or beyond >= count:
                break
            level, count = (summed - excess) / beyond, beyond
        for robot in range(self.robot_count):
            self.knee[robot] = level - width * self.urgency[robot]
            urgency = max(self.cost[robot] - self.knee[robot], 0.0) / width
            self.urgency[robot] += learning_rate * (urgency - self.urgency[robot])
        self.curve = self.pull / (2 * width)
        self._reprice_all()

    def remove(self, task: int) -> None:
        previous, following = self.before[task], self.after[task]
        self._touch(previous)
        self._touch(task)
        self._touch(following)
        shortcut = self.distance(previous, following)
        metres = shortcut - self.leg[previous] - self.leg[task]
        self._change_route(self.route[task], task, -1, metres)
        self.after[previous] = following
        self.before[following] = previous
        self.leg[previous] = shortcut
        self.route[task] = self.after[task] = NOWHERE

    def insert(self, task: int, place: int) -> None:
        following = self.after[place]
        self._touch(place)
        self._touch(task)
        self._touch(following)
        there, onward = self.distance_into(task, place), self.distance(task, following)
        self._change_route(self.route[place], task, 1, there + onward - self.leg[place])
        self.after[place] = self.before[following] = task
        self.before[task] = place
        self.after[task] = following
        self.leg[place] = there
        self.leg[task] = onward
        self.route[task] = self.route[place]

    def consider_near(self, task: int, wanted: int) -> int:
        """Consider both sides of the `wanted` nearest tasks that will do. Return how many did."""
        found = 0
        for rank in range(self.near_count):
            other = self.near[task, rank]
            robot = self.route[other]
            if robot == NOWHERE or not self.admits(robot, task):
                continue
            onward = self.distance(task, self.after[other])
            behind = self.near_in[task, rank] + onward - self.leg[other]
            place = self.before[other]
            ahead = self.distance_into(task, place) + self.near_out[task, rank] - self.leg[place]
            self._consider(task, place if ahead < behind else other, robot, min(behind, ahead))
            found += 1
            if found == wanted:
                break
        self.work += 2 * found + 2
        return found

    def consider_ends(self, task: int, robot: int) -> None:
        """Consider the first and last leg of a route, which may pass far from any of its tasks."""
        self.work += 2
        if not self.admits(robot, task):
            return
        start = self.task_count + robot
        end = start + self.robot_count
        detour = self.distance_into(task, start) + self.distance(task, self.after[start])
        self._consider(task, start, robot, detour - self.leg[start])
        last = self.before[end]
        if last != start:
            detour = self.distance_into(task, last) + self.distance(task, end)
            self._consider(task, last, robot, detour - self.leg[last])

    def consider_route(self, task: int, robot: int) -> None:
        self.work += 1
        if not self.admits(robot, task):
            return
        place = self.task_count + robot
        for _ in range(self.size[robot] + 1):
            following = self.after[place]
            detour = self.distance_into(task, place) + self.distance(task, following)
            self._consider(task, place, robot, detour - self.leg[place])
            place = following
        self.work += self.size[robot]

    def _consider(self, task: int, place: int, robot: int, detour: float) -> None:
        cost = self.cost[robot] + detour * self.paces[robot] + self.service_times[task]
        rise = self.price_of(robot, cost) - self.price[robot]
        if rise < self.best_rise and self.length[robot] + detour <= self.ranges[robot]:
            # Now and then a good place is overlooked, so that a repair need not repeat itself.
            self.blink_in -= 1
            if self.blink_in != 0:
                self.best_rise = rise
                self.best_place = place

    def is_within_limits(self) -> bool:
        """Check range and capacity on the changed routes. NaN, from legs of inf, fails too."""
        for index in range(self.touched_route_count):
            robot = self.touched_routes[index]
            in_range = self.length[robot] <= self.ranges[robot]
            if not in_range or self.load[robot] > self.capacities[robot]:
                return False
        return True

    def total(self) -> float:
        total = 0.0
        for robot in range(self.robot_count):
            total += self.cost[robot]
        # Rounding can leave a total that is truly nothing just below it.
        return max(total, 0.0)

    def longest(self) -> float:
        longest = 0.0
        for robot in range(self.robot_count):
            longest = max(longest, self.cost[robot])
        return longest

    def keep(self) -> None:
        """Make the present plan the one that `undo` returns to."""
        for index in range(self.touched_node_count):
            self.is_node_touched[self.touched_nodes[index]] = False
        for index in range(self.touched_route_count):
            self.is_route_touched[self.touched_routes[index]] = False
        self.touched_node_count = self.touched_route_count = 0
        self.kept_objective = self.objective
        self.kept_idle_count = self.idle_count

    def undo(self) -> None:
        for index in range(self.touched_node_count):
            node = self.touched_nodes[index]
            self.after[node] = self.kept_after[node]
            self.before[node] = self.kept_before[node]
            self.route[node] = self.kept_route[node]
            self.leg[node] = self.kept_leg[node]
        for index in range(self.touched_route_count):
            robot = self.touched_routes[index]
            self.size[robot] = self.kept_size[robot]
            self.length[robot] = self.kept_length[robot]
            self.service[robot] = self.kept_service[robot]
            self.load[robot] = self.kept_load[robot]
            self._reprice(robot)
        self.objective = self.kept_objective
        self.idle_count = self.kept_idle_count
        self.keep()

    def _touch(self, node: int) -> None:
        if not self.is_node_touched[node]:
            self.is_node_touched[node] = True
            self.touched_nodes[self.touched_node_count] = node
            self.touched_node_count += 1
            self.kept_after[node] = self.after[node]
            self.kept_before[node] = self.before[node]
            self.kept_route[node] = self.route[node]
            self.kept_leg[node] = self.leg[node]

    def _change_route(self, robot: int, task: int, sign: int, metres: float) -> None:
        """Book a task onto a route (`sign` 1) or off it (-1)."""
        if not self.is_route_touched[robot]:
            self.is_route_touched[robot] = True
            self.touched_routes[self.touched_route_count] = robot
            self.touched_route_count += 1
            self.kept_size[robot] = self.size[robot]
            self.kept_length[robot] = self.length[robot]
            self.kept_service[robot] = self.service[robot]
            self.kept_load[robot] = self.load[robot]
        self.idle_count -= self.size[robot] == 0
        self.size[robot] += sign
        self.idle_count += self.size[robot] == 0
        self.length[robot] += metres
        self.service[robot] += sign * self.service_times[task]
        self.load[robot] += sign * self.loads[task]
        self._reprice(robot)
        self.work += 6

    def _reprice_all(self) -> None:
        self.objective = 0.0
        for robot in range(self.robot_count):
            self.price[robot] = 0.0
            self._reprice(robot)
        self.keep()

    def _reprice(self, robot: int) -> None:
        self.cost[robot] = self.length[robot] * self.paces[robot] + self.service[robot]
        price = self.price_of(robot, self.cost[robot])
        self.objective += price - self.price[robot]
        self.price[robot] = price
