# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The intermediate solution of edge assembly crossover, and the repair of its subtours."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.linked.linked_routes import LinkedRoutes
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NONE

INFEASIBLE = 1e300
NEIGHBOURS_TRIED = 8


class IntermediateSolution:
    """Routes that are cut at some edges and reconnected, and costed from prefix sums.

    The nodes stand in one `sequence`, route after route, from position 1. The edge from position p
    to the next has two ports: 2p at its tail, and 2p + 1 at its head. Lengths are taken as the same
    both ways, so on a one-way table the objective is an estimate.

    Attributes:
        mate, port_length: The port that each port is joined to, and the length of that edge.
        cuts: The positions behind which the sequence is cut, which include the end of each route.
            Segment i lies between cuts i and i + 1.
        component: For each segment, the connected component that it is in. The first are the
            robots' routes, and the rest are subtours.
        saving: The metres saved against the routes as they were set.
    """

    def __init__(self, data: ProblemData) -> None:
        size = data.instance.node_count + 2
        self.depot_of = data.depot_of
        self.sequence, self.pos_of, self.cuts, self.cut_index = np.zeros((4, size), np.int32)
        self.component, self.entry, self.component_size, self.mark = np.zeros((4, size), np.int32)
        self.metres_to, self.service_to, self.load_to = np.zeros((3, size))
        self.metres, self.service, self.load, self.surcharge = np.zeros((4, size))
        self.is_cut = np.zeros(size, np.uint8)
        self.mate = np.zeros(2 * size, np.int32)
        self.port_length = np.zeros(2 * size)
        self.cut_count = self.component_count = self.stamp = 0
        self.best_port = self.best_other_port = 0
        self.saving = self.best_delta = 0.0

    def set_routes(self, routes: LinkedRoutes) -> None:
        """Copy `routes` into the sequence, with nothing reconnected."""
        pos = 0
        self.mate[0] = self.mate[1] = NONE
        self.cut_count, self.stamp = 1, 0
        for robot in range(routes.robot_count):
            node = routes.task_count + robot
            for _ in range(routes.size[robot] + 2):
                pos += 1
                self.sequence[pos], self.pos_of[node] = node, pos
                self.is_cut[pos] = self.mark[node] = 0
                self.service_to[pos] = self.service_to[pos - 1]
                self.load_to[pos] = self.load_to[pos - 1]
                if node < routes.task_count:
                    self.service_to[pos] += routes.service_times[node]
                    self.load_to[pos] += routes.loads[node]
                self._restore(routes, pos)
                self.metres_to[pos + 1] = self.metres_to[pos] + routes.leg[node]
                node = routes.next[node]
            self.mate[2 * pos] = self.mate[2 * pos + 1] = NONE
            self.cuts[self.cut_count] = pos
            self.cut_count += 1
        self.saving = 0.0
        routes.work += 2 * pos

    def reset(self, routes: LinkedRoutes) -> None:
        """Undo every `join`."""
        count = 0
        for index in range(self.cut_count):
            pos = self.cuts[index]
            if self.is_cut[pos]:
                self.is_cut[pos] = False
                self._restore(routes, pos)
            else:
                self.cuts[count] = pos
                count += 1
        self.cut_count = count
        self.saving = 0.0

    def port(self, node: int, neighbour: int) -> int:
        """Return the port at `node` of its edge to `neighbour`."""
        pos: int = self.pos_of[node]
        return 2 * pos if self.pos_of[neighbour] > pos else 2 * pos - 1

    def node_at(self, port: int) -> int:
        """Return the node that a port belongs to."""
        node: int = self.sequence[(port + 1) >> 1]
        return node

    def join(self, routes: LinkedRoutes, port: int, other: int) -> None:
        """Connect two ports by a new edge. Their former mates must be joined anew as well."""
        self._cut(port >> 1)
        self._cut(other >> 1)
        length = routes.edge_length(self.node_at(port), self.node_at(other))
        self.saving += (self.port_length[port] + self.port_length[other]) / 2 - length
        self.mate[port], self.mate[other] = other, port
        self.port_length[port] = self.port_length[other] = length
        routes.work += 4 + self.cut_count // 16

    def repair_subtours(self, routes: LinkedRoutes, min_saving: float) -> float:
        """Merge every subtour into a route, and return the objective.

        It is `INFEASIBLE` if a range or capacity is exceeded, or once `saving` has fallen to
        `min_saving`.
        """
        while self.saving > min_saving and self._find_components(routes):
            if self.component_count == routes.robot_count:
                return self._objective(routes)
            if not self._merge_smallest_subtour(routes):
                break
        return INFEASIBLE

    def is_assignable(self, routes: LinkedRoutes) -> bool:
        """Return whether each robot may serve the tasks that it has after `repair_subtours`."""
        for segment in range(self.cut_count - 1 if routes.restricts_assignment else 0):
            robot = self.component[segment]
            if robot != routes.robot_of[self.sequence[self.cuts[segment + 1]]]:
                routes.work += self.cuts[segment + 1] - self.cuts[segment]
                for pos in range(self.cuts[segment] + 1, self.cuts[segment + 1] + 1):
                    node = self.sequence[pos]
                    if node < routes.task_count and not routes.can_serve[node, robot]:
                        return False
        return True

    def write_successors(self, routes: LinkedRoutes, successors: np.ndarray) -> None:
        """Write the routes, as they are after `repair_subtours`, into a successor array."""
        for robot in range(routes.robot_count):
            previous = routes.task_count + robot
            port = self.entry[robot]
            while port != NONE:
                node = self.node_at(port)
                if node < routes.task_count:
                    successors[previous] = node
                    previous = node
                port = self.mate[port + 1 if port & 1 else port - 1]
            successors[previous] = routes.task_count + routes.robot_count + robot

    def _restore(self, routes: LinkedRoutes, pos: int) -> None:
        self.mate[2 * pos], self.mate[2 * pos + 1] = 2 * pos + 1, 2 * pos
        self.port_length[2 * pos] = self.port_length[2 * pos + 1] = routes.leg[self.sequence[pos]]

    def _cut(self, pos: int) -> None:
        if self.is_cut[pos]:
            return
        self.is_cut[pos] = True
        index = self.cut_count
        while self.cuts[index - 1] > pos:
            self.cuts[index] = self.cuts[index - 1]
            index -= 1
        self.cuts[index] = pos
        self.cut_count += 1

    def _find_components(self, routes: LinkedRoutes) -> bool:
        """Label the segments. Return whether each robot's component joins its start and its end."""
        routes.work += 3 * self.cut_count
        for index in range(self.cut_count):
            self.cut_index[self.cuts[index]] = index
            self.component[index] = NONE
        first_end = routes.task_count + routes.robot_count
        spare_end = first_end
        for robot in range(routes.robot_count):
            port = 2 * self.pos_of[routes.task_count + robot] - 1
            # If one component joins two starts, another joins two ends. At a depot both are routes.
            while self.component[self._segment_at(port)] != NONE:
                port = 2 * self.pos_of[spare_end]
                spare_end += 1
            last = self._sum_component(port, robot)
            if self.depot_of[self.node_at(port)] != self.depot_of[routes.task_count + robot]:
                return False
            if self.depot_of[last] != self.depot_of[first_end + robot]:
                return False
        self.component_count = routes.robot_count
        for segment in range(self.cut_count - 1):
            if self.component[segment] == NONE:
                self._sum_component(2 * self.cuts[segment] + 1, self.component_count)
                self.component_count += 1
        return True

    def _segment_at(self, port: int) -> int:
        """Return the segment that ends at a port of a cut edge."""
        cut: int = self.cut_index[port >> 1]
        return cut - 1 + (port & 1)

    def _sum_component(self, port: int, component: int) -> int:
        """Label and sum up the component that is entered at `port`. Return its last node."""
        self.entry[component] = port
        self.metres[component] = self.service[component] = self.load[component] = 0.0
        self.component_size[component] = 0
        while True:
            segment = self._segment_at(port)
            low, high = self.cuts[segment], self.cuts[segment + 1]
            self.component[segment] = component
            self.component_size[component] += high - low
            self.metres[component] += self.metres_to[high] - self.metres_to[low + 1]
            self.service[component] += self.service_to[high] - self.service_to[low]
            self.load[component] += self.load_to[high] - self.load_to[low]
            exit_port = 2 * high if port & 1 else 2 * low + 1
            port = self.mate[exit_port]
            if port != NONE:
                self.metres[component] += self.port_length[exit_port]
            if port == NONE or port == self.entry[component]:
                return self.node_at(exit_port)

    def _cost(self, routes: LinkedRoutes, robot: int, component: int) -> float:
        """Return the seconds that the robot would take to drive and serve a component."""
        cost: float = self.metres[component] * routes.paces[robot] + self.service[component]
        return cost

    def _objective(self, routes: LinkedRoutes) -> float:
        """Return the sum of the routes' penalised costs, or `INFEASIBLE`."""
        objective = 0.0
        for robot in range(routes.robot_count):
            is_over = self.metres[robot] > routes.ranges[robot]
            if is_over or self.load[robot] > routes.capacities[robot]:
                return INFEASIBLE
            if routes.should_work[robot] and self.component_size[robot] == 2 and routes.size[robot]:
                return INFEASIBLE
            objective += routes.penalise(
                robot, self._cost(routes, robot, robot) + routes.busy_times[robot]
            )
        return objective

    def _merge_smallest_subtour(self, routes: LinkedRoutes) -> bool:
        """Join the smallest subtour to a near component by a 2-opt move. Return whether it was."""
        subtour = routes.robot_count
        for component in range(subtour + 1, self.component_count):
            if self.component_size[component] < self.component_size[subtour]:
                subtour = component
        self._set_surcharges(routes, subtour)
        self.stamp += 1
        for segment in range(self.cut_count - 1):
            if self.component[segment] == subtour:
                for pos in range(self.cuts[segment] + 1, self.cuts[segment + 1] + 1):
                    self.mark[self.sequence[pos]] = self.stamp
        self.best_delta = INFEASIBLE
        self._try_merges(routes, subtour, min(NEIGHBOURS_TRIED, routes.neighbour_count))
        if self.best_delta == INFEASIBLE:
            self._try_merges(routes, subtour, routes.neighbour_count)
        if self.best_delta == INFEASIBLE:
            return False
        mate, other_mate = self.mate[self.best_port], self.mate[self.best_other_port]
        self.join(routes, self.best_port, self.best_other_port)
        self.join(routes, mate, other_mate)
        return True

    def _set_surcharges(self, routes: LinkedRoutes, subtour: int) -> None:
        """Set how much dearer the subtour is on each component than on the cheapest, in metres."""
        lowest = INFEASIBLE
        for robot in range(routes.robot_count):
            cost = self._cost(routes, robot, robot) + routes.busy_times[robot]
            merged_cost = cost + self._cost(routes, robot, subtour)
            delta = routes.penalise(robot, merged_cost) - routes.penalise(robot, cost)
            self.surcharge[robot] = delta / (routes.paces[robot] * (1 + routes.longest_weight))
            lowest = min(lowest, self.surcharge[robot])
        for component in range(routes.robot_count, self.component_count):
            self.surcharge[component] = lowest
        for component in range(self.component_count):
            self.surcharge[component] -= lowest

    def _try_merges(self, routes: LinkedRoutes, subtour: int, neighbour_count: int) -> None:
        """Try joining each task of the subtour to each of its nearest neighbours outside it."""
        routes.work += self.component_size[subtour] // 2
        for segment in range(self.cut_count - 1):
            if self.component[segment] != subtour:
                continue
            for pos in range(self.cuts[segment] + 1, self.cuts[segment + 1] + 1):
                task = self.sequence[pos]
                longer = max(self.port_length[2 * pos - 1], self.port_length[2 * pos])
                for rank in range(neighbour_count):
                    # A good merge rarely adds an edge much longer than the one it replaces.
                    if routes.to_neighbour[task, rank] - longer > self.best_delta:
                        break
                    other = routes.neighbours[task, rank]
                    if self.mark[other] != self.stamp and routes.robot_of[other] != NONE:
                        self._try_merge(
                            routes, pos, self.pos_of[other], routes.to_neighbour[task, rank]
                        )

    def _try_merge(self, routes: LinkedRoutes, pos: int, other_pos: int, length: float) -> None:
        """Note the best 2-opt move that joins two positions `length` apart, if it is the best."""
        routes.work += 1
        # By the triangle inequality, the second new edge makes up for only so much of the first.
        longer = max(self.port_length[2 * pos - 1], self.port_length[2 * pos])
        other_longer = max(self.port_length[2 * other_pos - 1], self.port_length[2 * other_pos])
        surcharge = self.surcharge[self.component[self._segment_of(other_pos)]]
        if surcharge + 2 * (length - longer - other_longer) >= self.best_delta:
            return
        routes.work += 5
        for port in range(2 * pos - 1, 2 * pos + 1):
            for other in range(2 * other_pos - 1, 2 * other_pos + 1):
                back = routes.edge_length(
                    self.node_at(self.mate[port]), self.node_at(self.mate[other])
                )
                delta = surcharge + length + back - self.port_length[port] - self.port_length[other]
                if delta < self.best_delta:
                    self.best_delta, self.best_port, self.best_other_port = delta, port, other

    def _segment_of(self, pos: int) -> int:
        """Return the segment that holds a position, by binary search."""
        low, count = 0, self.cut_count
        while count > 1:
            half = count >> 1
            low = low + half if self.cuts[low + half] < pos else low
            count -= half
        return low
