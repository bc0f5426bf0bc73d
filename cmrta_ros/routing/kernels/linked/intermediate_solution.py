# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A plan cut at some legs and joined another way, costed without walking its routes."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NOWHERE

NO_WAY = 1e300
NEIGHBOURS_TRIED = 8


class Splice:
    """The plan's nodes stand in one row, route after route, from spot 1.

    The leg from spot s to the next has two ports: 2s at its tail, and 2s + 1 at its head. `mate`
    says which port each is joined to, and `span` how far that is. The row is cut at the spots in
    `cuts`, always between two routes, and piece i lies between cuts i and i + 1. Joined pieces
    make chains: one for each robot, and then loops, which no robot drives.

    Lengths are taken as the same both ways, so on a one-way table the price is an estimate.
    """

    def __init__(self, terrain: Terrain) -> None:
        size = terrain.instance.node_count + 2
        self.places = terrain.places
        self.row, self.spot, self.cuts, self.rank, self.chain = np.zeros((5, size), np.int32)
        self.entry, self.chain_size, self.mark = np.zeros((3, size), np.int32)
        self.metres_to, self.service_to, self.load_to = np.zeros((3, size))
        self.metres, self.service, self.load, self.toll = np.zeros((4, size))
        self.is_cut = np.zeros(size, np.uint8)
        self.mate = np.zeros(2 * size, np.int32)
        self.span = np.zeros(2 * size)
        self.cut_count = self.chain_count = self.stamp = self.one_port = self.other_port = 0
        self.saving = self.least_rise = 0.0

    def line_up(self, tours: Tours) -> None:
        spot = 0
        self.mate[0] = self.mate[1] = NOWHERE
        self.cut_count, self.stamp = 1, 0
        for robot in range(tours.robot_count):
            node = tours.task_count + robot
            for _ in range(tours.size[robot] + 2):
                spot += 1
                self.row[spot], self.spot[node] = node, spot
                self.is_cut[spot] = self.mark[node] = 0
                self.service_to[spot] = self.service_to[spot - 1]
                self.load_to[spot] = self.load_to[spot - 1]
                if node < tours.task_count:
                    self.service_to[spot] += tours.service_times[node]
                    self.load_to[spot] += tours.loads[node]
                self._mend(tours, spot)
                self.metres_to[spot + 1] = self.metres_to[spot] + tours.leg[node]
                node = tours.after[node]
            self.mate[2 * spot] = self.mate[2 * spot + 1] = NOWHERE
            self.cuts[self.cut_count] = spot
            self.cut_count += 1
        self.saving = 0.0
        tours.work += 2 * spot

    def reset(self, tours: Tours) -> None:
        """Take back every join."""
        count = 0
        for index in range(self.cut_count):
            spot = self.cuts[index]
            if self.is_cut[spot]:
                self.is_cut[spot] = False
                self._mend(tours, spot)
            else:
                self.cuts[count] = spot
                count += 1
        self.cut_count = count
        self.saving = 0.0

    def port(self, node: int, neighbour: int) -> int:
        """Return the port at `node` of its leg to or from `neighbour`."""
        spot: int = self.spot[node]
        return 2 * spot if self.spot[neighbour] > spot else 2 * spot - 1

    def node_at(self, port: int) -> int:
        node: int = self.row[(port + 1) >> 1]
        return node

    def join(self, tours: Tours, port: int, other: int) -> None:
        """Join two ports. Their former mates must be joined anew as well."""
        self._cut(port >> 1)
        self._cut(other >> 1)
        span = tours.gap(self.node_at(port), self.node_at(other))
        self.saving += (self.span[port] + self.span[other]) / 2 - span
        self.mate[port], self.mate[other] = other, port
        self.span[port] = self.span[other] = span
        tours.work += 4 + self.cut_count // 16

    def settle(self, tours: Tours, least_saving: float) -> float:
        """Join each loop to another chain, and return the objective. Give up with NO_WAY at a
        broken limit, or once fewer metres than `least_saving` are saved.
        """
        while self.saving > least_saving and self._trace(tours):
            if self.chain_count == tours.robot_count:
                return self._objective(tours)
            if not self._open_smallest_loop(tours):
                break
        return NO_WAY

    def is_allowed(self, tours: Tours) -> bool:
        """Say whether the robots can serve the tasks that a settled splice hands to them."""
        for piece in range(self.cut_count - 1 if tours.is_constrained else 0):
            robot = self.chain[piece]
            if robot != tours.route[self.row[self.cuts[piece + 1]]]:
                tours.work += self.cuts[piece + 1] - self.cuts[piece]
                for spot in range(self.cuts[piece] + 1, self.cuts[piece + 1] + 1):
                    node = self.row[spot]
                    if node < tours.task_count and not tours.can_serve[node, robot]:
                        return False
        return True

    def write(self, tours: Tours, successors: np.ndarray) -> None:
        """Write the routes of a settled splice over those in `successors`."""
        for robot in range(tours.robot_count):
            previous = tours.task_count + robot
            port = self.entry[robot]
            while port != NOWHERE:
                node = self.node_at(port)
                if node < tours.task_count:
                    successors[previous] = node
                    previous = node
                port = self.mate[port + 1 if port & 1 else port - 1]
            successors[previous] = tours.task_count + tours.robot_count + robot

    def _mend(self, tours: Tours, spot: int) -> None:
        self.mate[2 * spot], self.mate[2 * spot + 1] = 2 * spot + 1, 2 * spot
        self.span[2 * spot] = self.span[2 * spot + 1] = tours.leg[self.row[spot]]

    def _cut(self, spot: int) -> None:
        if self.is_cut[spot]:
            return
        self.is_cut[spot] = True
        index = self.cut_count
        while self.cuts[index - 1] > spot:
            self.cuts[index] = self.cuts[index - 1]
            index -= 1
        self.cuts[index] = spot
        self.cut_count += 1

    def _trace(self, tours: Tours) -> bool:
        """Find the chains, and say whether each robot's runs from its start to its end."""
        tours.work += 3 * self.cut_count
        for index in range(self.cut_count):
            self.rank[self.cuts[index]] = index
            self.chain[index] = NOWHERE
        first_end = tours.task_count + tours.robot_count
        spare_end = first_end
        for robot in range(tours.robot_count):
            port = 2 * self.spot[tours.task_count + robot] - 1
            # Where a chain joins two starts, another joins two ends. At a nest both are routes.
            while self.chain[self._piece_at(port)] != NOWHERE:
                port = 2 * self.spot[spare_end]
                spare_end += 1
            last = self._follow(port, robot)
            if self.places[self.node_at(port)] != self.places[tours.task_count + robot]:
                return False
            if self.places[last] != self.places[first_end + robot]:
                return False
        self.chain_count = tours.robot_count
        for piece in range(self.cut_count - 1):
            if self.chain[piece] == NOWHERE:
                self._follow(2 * self.cuts[piece] + 1, self.chain_count)
                self.chain_count += 1
        return True

    def _piece_at(self, port: int) -> int:
        cut: int = self.rank[port >> 1]
        return cut - 1 + (port & 1)

    def _follow(self, port: int, chain: int) -> int:
        """Sum up the chain that is entered at `port`, and return its last node."""
        self.entry[chain] = port
        self.metres[chain] = self.service[chain] = self.load[chain] = 0.0
        self.chain_size[chain] = 0
        while True:
            piece = self._piece_at(port)
            low, high = self.cuts[piece], self.cuts[piece + 1]
            self.chain[piece] = chain
            self.chain_size[chain] += high - low
            self.metres[chain] += self.metres_to[high] - self.metres_to[low + 1]
            self.service[chain] += self.service_to[high] - self.service_to[low]
            self.load[chain] += self.load_to[high] - self.load_to[low]
            way_out = 2 * high if port & 1 else 2 * low + 1
            port = self.mate[way_out]
            if port != NOWHERE:
                self.metres[chain] += self.span[way_out]
            if port == NOWHERE or port == self.entry[chain]:
                return self.node_at(way_out)

    def _cost(self, tours: Tours, robot: int, chain: int) -> float:
        cost: float = self.metres[chain] * tours.paces[robot] + self.service[chain]
        return cost

    def _objective(self, tours: Tours) -> float:
        objective = 0.0
        for robot in range(tours.robot_count):
            is_over = self.metres[robot] > tours.ranges[robot]
            if is_over or self.load[robot] > tours.capacities[robot]:
                return NO_WAY
            if tours.use_all_robots and self.chain_size[robot] == 2 and tours.size[robot] > 0:
                return NO_WAY
            objective += tours.price_of(
                robot, self._cost(tours, robot, robot) + tours.busy_times[robot]
            )
        return objective

    def _open_smallest_loop(self, tours: Tours) -> bool:
        """Swap a leg of the loop and a leg near it for two that join their chains."""
        loop = tours.robot_count
        for chain in range(loop + 1, self.chain_count):
            if self.chain_size[chain] < self.chain_size[loop]:
                loop = chain
        self._set_tolls(tours, loop)
        self.stamp += 1
        for piece in range(self.cut_count - 1):
            if self.chain[piece] == loop:
                for spot in range(self.cuts[piece] + 1, self.cuts[piece + 1] + 1):
                    self.mark[self.row[spot]] = self.stamp
        self.least_rise = NO_WAY
        self._consider_ways_out(tours, loop, min(NEIGHBOURS_TRIED, tours.near_count))
        if self.least_rise == NO_WAY:
            self._consider_ways_out(tours, loop, tours.near_count)
        if self.least_rise == NO_WAY:
            return False
        one_mate, other_mate = self.mate[self.one_port], self.mate[self.other_port]
        self.join(tours, self.one_port, self.other_port)
        self.join(tours, one_mate, other_mate)
        return True

    def _set_tolls(self, tours: Tours, loop: int) -> None:
        """Note what each chain would charge for the loop's work, in metres of detour."""
        least = NO_WAY
        for robot in range(tours.robot_count):
            cost = self._cost(tours, robot, robot) + tours.busy_times[robot]
            rise = tours.price_of(robot, cost + self._cost(tours, robot, loop)) - tours.price_of(
                robot, cost
            )
            self.toll[robot] = rise / (tours.paces[robot] * (1 + tours.pull))
            least = min(least, self.toll[robot])
        for chain in range(tours.robot_count, self.chain_count):
            self.toll[chain] = least
        for chain in range(self.chain_count):
            self.toll[chain] -= least

    def _consider_ways_out(self, tours: Tours, loop: int, neighbours: int) -> None:
        tours.work += self.chain_size[loop] // 2
        for piece in range(self.cut_count - 1):
            if self.chain[piece] != loop:
                continue
            for spot in range(self.cuts[piece] + 1, self.cuts[piece + 1] + 1):
                task = self.row[spot]
                longer = max(self.span[2 * spot - 1], self.span[2 * spot])
                for rank in range(neighbours):
                    # A good way out rarely begins with a leg much longer than the one it replaces.
                    if tours.near_out[task, rank] - longer > self.least_rise:
                        break
                    other = tours.near[task, rank]
                    if self.mark[other] != self.stamp and tours.route[other] != NOWHERE:
                        self._consider(tours, spot, self.spot[other], tours.near_out[task, rank])

    def _consider(self, tours: Tours, spot: int, other_spot: int, span: float) -> None:
        tours.work += 1
        # By the triangle inequality, the second new leg makes up for only so much of the first.
        longer = max(self.span[2 * spot - 1], self.span[2 * spot])
        other_longer = max(self.span[2 * other_spot - 1], self.span[2 * other_spot])
        toll = self.toll[self.chain[self._piece_of(other_spot)]]
        if toll + 2 * (span - longer - other_longer) >= self.least_rise:
            return
        tours.work += 5
        for port in range(2 * spot - 1, 2 * spot + 1):
            for other in range(2 * other_spot - 1, 2 * other_spot + 1):
                back = tours.gap(self.node_at(self.mate[port]), self.node_at(self.mate[other]))
                rise = toll + span + back - self.span[port] - self.span[other]
                if rise < self.least_rise:
                    self.least_rise, self.one_port, self.other_port = rise, port, other

    def _piece_of(self, spot: int) -> int:
        low, count = 0, self.cut_count
        while count > 1:
            half = count >> 1
            low = low + half if self.cuts[low + half] < spot else low
            count -= half
        return low
