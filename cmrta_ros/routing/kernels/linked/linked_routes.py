# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A solution as doubly linked lists, with an undo log."""

import numpy as np
from cython.cimports.libc.math import ceil, floor, sqrt

from cmrta_ros.model.metric import ROUND_DOWN_GUARD, ROUND_UP_GUARD
from cmrta_ros.routing.kernels.archive import Archive
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData

NONE = -1
NO_ROUNDING = 0
NEAREST = 1
UP = 2


class LinkedRoutes:
    """One route for each robot, from its start node through `next` to its end node.

    Attributes:
        robot_of: Each node's robot, or `NONE` for an unassigned task.
        leg: The distance from each node to the next.
        cost: Each route's seconds of driving, service and being busy.
        penalised_cost: Each route's cost, plus `cap_weight` times its excess over `cap`, plus
            `quadratic_weight` times the square of its excess over its `threshold`.
        objective: The sum of the penalised costs, which the search minimises.
        best_after, best_delta: The cheapest insertion that the `try_` methods have found: the node
            that the task would follow, and the rise in the objective.
        work: The basic operations done, a measure of time that is the same on every run.
    """

    def __init__(self, data: ProblemData) -> None:
        instance = data.instance
        self.task_count = instance.task_count
        self.robot_count = instance.robot_count
        self.use_all_robots = instance.use_all_robots
        self.should_work = instance.should_work.view(np.uint8)
        # Under `use_all_robots`, a robot with locked tasks is in use even with an empty route.
        self.can_be_idle = (instance.should_work | (not instance.use_all_robots)).view(np.uint8)
        self.restricts_assignment = data.restricts_assignment
        self.has_table = data.table_out.size > 0
        self.table_out = data.table_out
        self.table_in = data.table_in
        self.points = instance.points
        self.is_open_end = instance.is_open_end.view(np.uint8)
        self.scale = data.lines.scale
        self.rounding = ("none", "nearest", "up", "tenths").index(data.lines.rounding)
        self.round_up_guard, self.round_down_guard = ROUND_UP_GUARD, ROUND_DOWN_GUARD
        self.neighbours = data.neighbours
        self.to_neighbour = data.to_neighbour
        self.from_neighbour = data.from_neighbour
        self.neighbour_count = data.neighbours.shape[1]
        self.can_serve = instance.can_serve.view(np.uint8)
        self.paces = 1 / instance.speeds
        self.busy_times = instance.busy_times
        self.ranges = instance.ranges
        self.capacities = instance.capacities
        self.service_times = instance.service_times
        self.loads = instance.loads

        nodes, robots = instance.node_count, instance.robot_count
        self.next, self.prev, self.robot_of = np.full((3, nodes), NONE, np.int32)
        self.saved_next, self.saved_prev, self.saved_robot_of = np.zeros((3, nodes), np.int32)
        self.leg, self.saved_leg = np.zeros((2, nodes))
        self.size, self.saved_size, self.touched_routes = np.zeros((3, robots), np.int32)
        self.length, self.service, self.load, self.cost, self.penalised_cost = np.zeros((5, robots))
        self.saved_length, self.saved_service, self.saved_load = np.zeros((3, robots))
        self.touched_nodes = np.zeros(nodes, np.int32)
        self.is_node_touched = np.zeros(nodes, np.uint8)
        self.is_route_touched = np.zeros(robots, np.uint8)
        self.touched_node_count = self.touched_route_count = self.work = self.until_blink = 0
        self.idle_count = self.saved_idle_count = 0
        self.cap = self.cap_weight = self.objective = self.saved_objective = 0.0
        self.longest_weight = self.quadratic_weight = 0.0
        self.threshold, self.multiplier = np.zeros((2, robots))
        self.best_after = NONE
        self.best_delta = 0.0

    def distance(self, origin: int, destination: int) -> float:
        """Return the distance from one node to another."""
        if self.has_table:
            return self.table_out[origin, destination]
        if self.is_open_end[destination]:
            return 0.0
        dx = self.points[origin, 0] - self.points[destination, 0]
        dy = self.points[origin, 1] - self.points[destination, 1]
        length = sqrt(dx * dx + dy * dy) * self.scale
        if self.rounding == NO_ROUNDING:
            return length
        if self.rounding == NEAREST:
            return floor(length + 0.5)
        if self.rounding == UP:
            return ceil(length * self.round_up_guard)
        return floor(length * 10 * self.round_down_guard) / 10

    def distance_into(self, task: int, origin: int) -> float:
        """Return the distance from `origin` to `task`, read from the task's own cached row."""
        return self.table_in[task, origin] if self.has_table else self.distance(origin, task)

    def edge_length(self, u: int, v: int) -> float:
        """Return the distance between two nodes, for a leg whose direction is not known yet."""
        return self.distance(min(u, v), max(u, v))

    def penalise(self, robot: int, cost: float) -> float:
        """Return the penalised cost that the robot's route would have at `cost`."""
        over = max(cost - self.threshold[robot], 0.0)
        over_cap = max(cost - self.cap, 0.0)
        return cost + self.quadratic_weight * over * over + self.cap_weight * over_cap

    def can_take(self, robot: int, task: int) -> bool:
        """Return whether the robot may serve the task, and has the capacity left for it."""
        return not self.restricts_assignment or (
            self.can_serve[task, robot] != 0
            and self.load[robot] + self.loads[task] <= self.capacities[robot]
        )

    def set_successors(self, successors: np.ndarray) -> bool:
        """Replace all routes by those of a successor array. Return whether they are feasible.

        All sums are computed afresh, which removes accumulated rounding error.
        """
        for task in range(self.task_count):
            self.robot_of[task] = self.next[task] = NONE
        self.idle_count = infeasible_count = 0
        for robot in range(self.robot_count):
            length = load = service = 0.0
            size = 0
            node = self.task_count + robot
            self.robot_of[node] = robot
            while True:
                following = successors[node]
                self.next[node] = following
                self.prev[following] = node
                self.robot_of[following] = robot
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
            self.idle_count += size == 0 and self.can_be_idle[robot] != 0
            infeasible_count += not (
                length <= self.ranges[robot] and load <= self.capacities[robot]
            )
        self.work += 2 * self.task_count
        self._update_costs()
        return infeasible_count == 0

    def update_thresholds(self, smoothing: float, learning_rate: float) -> None:
        """Set the thresholds so that the quadratic penalty approximates the longest route.

        The longest route itself is not smooth, and gives a search no gradient. This is the method
        of multipliers: each route's `multiplier` moves by `learning_rate` towards its share of
        `longest_weight`, and lowers its threshold. Routes then converge to equal costs, although
        they may differ by `smoothing` seconds from step to step.
        """
        longest = self.longest()
        if self.longest_weight == 0 or longest == 0 or smoothing == 0:
            return
        excess = smoothing * self.total() / longest
        # Find the level over which the routes have `excess` between them, by raising it.
        level, count = -excess, self.robot_count + 1
        while True:
            over, summed = 0, 0.0
            for robot in range(self.robot_count):
                shifted_cost = self.cost[robot] + smoothing * self.multiplier[robot]
                if shifted_cost >= level:
                    over += 1
                    summed += shifted_cost
            self.work += self.robot_count
            if over == 0 or over >= count:
                break
            level, count = (summed - excess) / over, over
        for robot in range(self.robot_count):
            self.threshold[robot] = level - smoothing * self.multiplier[robot]
            multiplier = max(self.cost[robot] - self.threshold[robot], 0.0) / smoothing
            self.multiplier[robot] += learning_rate * (multiplier - self.multiplier[robot])
        self.quadratic_weight = self.longest_weight / (2 * smoothing)
        self._update_costs()

    def remove(self, task: int) -> None:
        """Take a task off its route."""
        previous, following = self.prev[task], self.next[task]
        self._touch(previous)
        self._touch(task)
        self._touch(following)
        shortcut = self.distance(previous, following)
        metres = shortcut - self.leg[previous] - self.leg[task]
        self._change_route(self.robot_of[task], task, -1, metres)
        self.next[previous] = following
        self.prev[following] = previous
        self.leg[previous] = shortcut
        self.robot_of[task] = self.next[task] = NONE

    def insert(self, task: int, after: int) -> None:
        """Put an unassigned task on the route of the node `after`, right behind it."""
        following = self.next[after]
        self._touch(after)
        self._touch(task)
        self._touch(following)
        inward, outward = self.distance_into(task, after), self.distance(task, following)
        self._change_route(self.robot_of[after], task, 1, inward + outward - self.leg[after])
        self.next[after] = self.prev[following] = task
        self.prev[task] = after
        self.next[task] = following
        self.leg[after] = inward
        self.leg[task] = outward
        self.robot_of[task] = self.robot_of[after]

    def try_neighbours(self, task: int, count: int) -> None:
        """Try the task on both sides of its `count` nearest neighbours whose robots can take it."""
        found = 0
        for rank in range(self.neighbour_count):
            neighbour = self.neighbours[task, rank]
            robot = self.robot_of[neighbour]
            if robot == NONE or not self.can_take(robot, task):
                continue
            outward = self.distance(task, self.next[neighbour])
            detour_after = self.from_neighbour[task, rank] + outward - self.leg[neighbour]
            previous = self.prev[neighbour]
            inward = self.distance_into(task, previous)
            detour_before = inward + self.to_neighbour[task, rank] - self.leg[previous]
            after = previous if detour_before < detour_after else neighbour
            self._try_insertion(task, after, robot, min(detour_after, detour_before))
            found += 1
            if found == count:
                break
        self.work += 2 * found + 2

    def try_route_ends(self, task: int, robot: int) -> None:
        """Try the task on a route's first and last leg, which may pass far from all its tasks."""
        self.work += 2
        if not self.can_take(robot, task):
            return
        start = self.task_count + robot
        end = start + self.robot_count
        detour = self.distance_into(task, start) + self.distance(task, self.next[start])
        self._try_insertion(task, start, robot, detour - self.leg[start])
        last = self.prev[end]
        if last != start:
            detour = self.distance_into(task, last) + self.distance(task, end)
            self._try_insertion(task, last, robot, detour - self.leg[last])

    def try_leg(self, task: int, after: int) -> None:
        """Try the task on the leg that leaves the node `after`, if that is on a route."""
        self.work += 1
        robot = self.robot_of[after]
        if robot != NONE and self.can_take(robot, task):
            detour = self.distance_into(task, after) + self.distance(task, self.next[after])
            self._try_insertion(task, after, robot, detour - self.leg[after])

    def try_route(self, task: int, robot: int) -> None:
        """Try the task on every leg of the robot's route."""
        self.work += 1
        if not self.can_take(robot, task):
            return
        after = self.task_count + robot
        for _ in range(self.size[robot] + 1):
            following = self.next[after]
            detour = self.distance_into(task, after) + self.distance(task, following)
            self._try_insertion(task, after, robot, detour - self.leg[after])
            after = following
        self.work += self.size[robot]

    def _try_insertion(self, task: int, after: int, robot: int, detour: float) -> None:
        """Note an insertion that adds `detour` metres, if it is in range and the best so far."""
        cost = self.cost[robot] + detour * self.paces[robot] + self.service_times[task]
        delta = self.penalise(robot, cost) - self.penalised_cost[robot]
        if delta < self.best_delta and self.length[robot] + detour <= self.ranges[robot]:
            # A blink skips a good insertion, so that recreating need not repeat itself.
            self.until_blink -= 1
            if self.until_blink != 0:
                self.best_delta = delta
                self.best_after = after

    def is_feasible(self) -> bool:
        """Return whether the changed routes keep to range and capacity. NaN, from inf, fails."""
        for index in range(self.touched_route_count):
            robot = self.touched_routes[index]
            in_range = self.length[robot] <= self.ranges[robot]
            if not in_range or self.load[robot] > self.capacities[robot]:
                return False
        return True

    def limit_use(self, successors: np.ndarray) -> float:
        """Take these routes. Return the largest share of a range or capacity that one uses."""
        self.set_successors(successors)
        use = 0.0
        for robot in range(self.robot_count):
            if self.length[robot] > 0:
                use = max(use, self.length[robot] / self.ranges[robot])
            if self.load[robot] > 0:
                use = max(use, self.load[robot] / self.capacities[robot])
        return use

    def total(self) -> float:
        """Return the sum of the routes' costs."""
        total = 0.0
        for robot in range(self.robot_count):
            total += self.cost[robot]
        # Rounding can leave a total that is truly nothing just below it.
        return max(total, 0.0)

    def longest(self) -> float:
        """Return the largest of the routes' costs."""
        longest = 0.0
        for robot in range(self.robot_count):
            longest = max(longest, self.cost[robot])
        return longest

    def add_to(self, archive: Archive) -> None:
        """Add the successor array to `archive`, unless it is dominated there."""
        total, longest = self.total(), self.longest()
        if not archive.dominates(total, longest):
            archive.add(self.next, len(self.next), total, longest)
            self.work += len(self.next) // 32

    def commit(self) -> None:
        """Make the current routes the ones that `rollback` returns to."""
        for index in range(self.touched_node_count):
            self.is_node_touched[self.touched_nodes[index]] = False
        for index in range(self.touched_route_count):
            self.is_route_touched[self.touched_routes[index]] = False
        self.touched_node_count = self.touched_route_count = 0
        self.saved_objective = self.objective
        self.saved_idle_count = self.idle_count

    def rollback(self) -> None:
        """Undo every `insert` and `remove` since the last `commit`."""
        for index in range(self.touched_node_count):
            node = self.touched_nodes[index]
            self.next[node] = self.saved_next[node]
            self.prev[node] = self.saved_prev[node]
            self.robot_of[node] = self.saved_robot_of[node]
            self.leg[node] = self.saved_leg[node]
        for index in range(self.touched_route_count):
            robot = self.touched_routes[index]
            self.size[robot] = self.saved_size[robot]
            self.length[robot] = self.saved_length[robot]
            self.service[robot] = self.saved_service[robot]
            self.load[robot] = self.saved_load[robot]
            self._update_cost(robot)
        self.objective = self.saved_objective
        self.idle_count = self.saved_idle_count
        self.commit()

    def _touch(self, node: int) -> None:
        """Save a node's links in the undo log, before its first change."""
        if not self.is_node_touched[node]:
            self.is_node_touched[node] = True
            self.touched_nodes[self.touched_node_count] = node
            self.touched_node_count += 1
            self.saved_next[node] = self.next[node]
            self.saved_prev[node] = self.prev[node]
            self.saved_robot_of[node] = self.robot_of[node]
            self.saved_leg[node] = self.leg[node]

    def _change_route(self, robot: int, task: int, sign: int, metres: float) -> None:
        """Update a route's sums for a task that is added (`sign` 1) or removed (-1)."""
        if not self.is_route_touched[robot]:
            self.is_route_touched[robot] = True
            self.touched_routes[self.touched_route_count] = robot
            self.touched_route_count += 1
            self.saved_size[robot] = self.size[robot]
            self.saved_length[robot] = self.length[robot]
            self.saved_service[robot] = self.service[robot]
            self.saved_load[robot] = self.load[robot]
        self.idle_count -= self.size[robot] == 0 and self.can_be_idle[robot] != 0
        self.size[robot] += sign
        self.idle_count += self.size[robot] == 0 and self.can_be_idle[robot] != 0
        self.length[robot] += metres
        self.service[robot] += sign * self.service_times[task]
        self.load[robot] += sign * self.loads[task]
        self._update_cost(robot)
        self.work += 6

    def _update_costs(self) -> None:
        self.objective = 0.0
        for robot in range(self.robot_count):
            self.penalised_cost[robot] = 0.0
            self._update_cost(robot)
        self.commit()

    def _update_cost(self, robot: int) -> None:
        self.cost[robot] = self.length[robot] * self.paces[robot] + self.service[robot]
        penalised = self.penalise(robot, self.cost[robot])
        self.objective += penalised - self.penalised_cost[robot]
        self.penalised_cost[robot] = penalised
