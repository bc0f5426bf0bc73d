# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The times of all routes together, when robots queue for the slots of stations."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.segments.problem_data import ProblemData
from cmrta_ros.routing.kernels.segments.route_evaluator import RouteEvaluator
from cmrta_ros.routing.kernels.segments.route_pool import RoutePool

if not cython.compiled:
    from cmrta_ros.routing.kernels.segments.records import CHARGE, NONE, UNLOAD
    from cmrta_ros.routing.kernels.segments.route_pool import NO_LIMIT

# Any later decisions take their first option.
MAX_DECISIONS = 256


class QueueSimulation:
    """Follows all robots through time, as Giffler and Thompson (1960) build a job shop's schedule.

    Where robots want one slot at once, there is a decision. Its options are those robots in the
    order of their arrival, so with all `choices` at 0 the first to come is served first.

    Attributes:
        choices, option_counts: For each decision in turn, the option to take, and how many it had.
        varies_charges: How much to charge is a decision too, wherever the amount is not fixed.
        times: Each robot's clock, which after `run` is its finish.
        excess, lateness, urgency: The sums of the seconds past windows, and of the other two.
        has_waits: Some robot had to queue.
        stop_count: How many stops were followed.
    """

    def __init__(self, data: ProblemData, evaluator: RouteEvaluator) -> None:
        instance = data.instance
        self.evaluator = evaluator
        self.pool = self.evaluator.pool
        self.has_shared_stations = bool(np.any(data.nodes["is_shared"]))
        self.first_station = instance.node_count - len(instance.stations)
        slots = (data.nodes["slots"] * data.nodes["is_shared"])[self.first_station :]
        self.first_slots = np.concatenate([[0], np.cumsum(slots)]).astype(np.int32)
        self.free_from = np.zeros(slots.sum())
        self.next_stops, self.waiting, self.rivals = np.zeros((3, instance.robot_count), np.int32)
        self.times, self.gains, self.soonest_departures = np.zeros((3, instance.robot_count))
        self.choices, self.option_counts = np.zeros((2, MAX_DECISIONS), np.int32)
        self.waiting_count = self.decision_count = self.stop_count = 0
        self.excess = self.lateness = self.urgency = self.longest = 0.0
        self.has_waits = self.varies_charges = False

    def run(self) -> None:
        """Work out all times, and each station stop's start and charge, from up-to-date routes."""
        for slot in range(len(self.free_from)):
            self.free_from[slot] = 0.0
        self.excess = self.lateness = self.urgency = self.longest = 0.0
        self.waiting_count = self.decision_count = self.stop_count = 0
        self.has_waits = False
        for robot in range(self.pool.robot_count):
            first = self.next_stops[robot] = self.pool.routes[robot].first
            if self.pool.routes[robot].station_count == 0:
                self.times[robot] = self.pool.routes[robot].finish
                self.lateness += self.pool.routes[robot].lateness
                self.urgency += self.pool.routes[robot].urgency
                continue
            self.times[robot], self.gains[robot] = self.pool.stops[first].departure, 0.0
            self._drive(self.pool, robot)
            self.waiting[self.waiting_count] = robot
            self.waiting_count += 1
            self.stop_count += self.pool.routes[robot].stop_count
        while self.waiting_count > 0:
            self._serve_next(self.pool)
        for robot in range(self.pool.robot_count):
            self.longest = max(self.longest, self.times[robot])
        self.pool.add_work(self.stop_count)

    def _drive(self, pool: RoutePool, robot: int) -> bool:
        """Take a robot to its next station, and return True, or else to its end."""
        time, pace = self.times[robot], pool.robots[robot].pace
        end = pool.routes[robot].first + pool.routes[robot].stop_count
        for stop in range(self.next_stops[robot] + 1, end):
            node = pool.stops[stop].node
            time = max(time + pool.stops[stop - 1].leg * pace, pool.nodes[node].earliest)
            if pool.nodes[node].kind in (UNLOAD, CHARGE):
                self.times[robot], self.next_stops[robot] = time, stop
                if pool.nodes[node].kind == CHARGE:
                    needed = min(pool.stops[stop].least_gain, pool.stops[stop].most_gain)
                    time += max(needed - self.gains[robot], 0.0) / pool.robots[robot].charge_rate
                self.soonest_departures[robot] = time + pool.nodes[node].service
                return True
            if time > pool.nodes[node].latest:
                self.excess += time - pool.nodes[node].latest
            time += pool.nodes[node].service
            if pool.nodes[node].weight > 0:
                self.lateness += self.evaluator.lateness_at(node, time)
                self.urgency += time * pool.nodes[node].is_urgent
        self.times[robot] = time
        return False

    def _list_rivals(self, pool: RoutePool) -> int:
        """List the robots bound for the station that one could leave first. Return their count.

        No other robot can get there before the first of them. They are in their order of arrival.
        """
        soonest = self.waiting[0]
        for entry in range(1, self.waiting_count):
            if self.soonest_departures[self.waiting[entry]] < self.soonest_departures[soonest]:
                soonest = self.waiting[entry]
        node, count = pool.stops[self.next_stops[soonest]].node, 1
        self.rivals[0] = soonest
        for entry in range(self.waiting_count if pool.nodes[node].is_shared else 0):
            robot = self.waiting[entry]
            if robot != soonest and pool.stops[self.next_stops[robot]].node == node:
                rank = count
                while rank > 0 and self._goes_first(pool, robot, self.rivals[rank - 1]):
                    self.rivals[rank] = self.rivals[rank - 1]
                    rank -= 1
                self.rivals[rank] = robot
                count += 1
        pool.work += 4 + self.waiting_count
        return count

    def _goes_first(self, pool: RoutePool, robot: int, other: int) -> bool:
        """Return whether a robot arrives before another, or with it and with less time to spare."""
        if self.times[robot] != self.times[other]:
            return self.times[robot] < self.times[other]
        own, others = self.next_stops[robot], self.next_stops[other]
        if pool.stops[own].latest != pool.stops[others].latest:
            return pool.stops[own].latest < pool.stops[others].latest
        return pool.stops[own].remaining > pool.stops[others].remaining

    def _serve_next(self, pool: RoutePool) -> None:
        """Serve one robot at the station that is next in time, and take it to its next one."""
        count = self._list_rivals(pool)
        robot = self.rivals[0]
        node, start, slot = pool.stops[self.next_stops[robot]].node, self.times[robot], NONE
        next_arrival = NO_LIMIT
        if pool.nodes[node].is_shared:
            slot = self._free_slot(node - self.first_station, NONE)
            second = self._free_slot(node - self.first_station, slot)
            taken_until = self._departure(pool, robot, max(start, self.free_from[slot]))
            # With a slot for each rival, the order matters only until a second slot is free.
            if count <= pool.nodes[node].slots and second != NONE:
                taken_until = min(taken_until, self.free_from[second])
            options = 1
            while options < count and self.times[self.rivals[options]] < taken_until:
                options += 1
            choice = self._decide(options)
            robot = self.rivals[choice]
            if choice + 1 < count:
                next_arrival = self.times[self.rivals[choice + 1]]
            start = max(self.times[robot], self.free_from[slot])
            self.has_waits |= start > self.times[robot]
        stop = self.next_stops[robot]
        self.times[robot] = self._departure(pool, robot, start)
        if self.varies_charges and pool.nodes[node].kind == CHARGE:
            self._vary_charge(pool, robot, next_arrival)
        self.gains[robot] += pool.stops[stop].charge
        if slot != NONE:
            self.free_from[slot] = self.times[robot]
        if not self._drive(pool, robot):
            kept = 0
            for entry in range(self.waiting_count):
                self.waiting[kept] = self.waiting[entry]
                kept += self.waiting[entry] != robot
            self.waiting_count = kept

    def _decide(self, option_count: int) -> int:
        """Return the option to take. With more than one, this is the next decision."""
        if option_count < 2 or self.decision_count == MAX_DECISIONS:
            return 0
        self.option_counts[self.decision_count] = option_count
        self.decision_count += 1
        return min(self.choices[self.decision_count - 1], option_count - 1)

    def _free_slot(self, station: int, taken: int) -> int:
        """Return the slot of a station that is free first, other than `taken`, or `NONE`."""
        best = NONE
        for slot in range(self.first_slots[station], self.first_slots[station + 1]):
            if slot != taken and (best == NONE or self.free_from[slot] < self.free_from[best]):
                best = slot
        return best

    def _departure(self, pool: RoutePool, robot: int, start: float) -> float:
        """Set the start and the usual charge of a robot's stay, and return when it then leaves."""
        stop = self.next_stops[robot]
        node = pool.stops[stop].node
        time, charge = start + pool.nodes[node].service, 0.0
        if pool.nodes[node].kind == CHARGE:
            gained = self.gains[robot]
            charge = self.evaluator.gain_after(stop, robot, time, gained) - gained
        pool.stops[stop].start, pool.stops[stop].charge = start, charge
        return time + charge / pool.robots[robot].charge_rate

    def _vary_charge(self, pool: RoutePool, robot: int, next_arrival: float) -> None:
        """Decide between the usual charge, the most, the least, and one until a rival comes."""
        stop, rate = self.next_stops[robot], pool.robots[robot].charge_rate
        most = pool.stops[stop].most_gain - self.gains[robot]
        least = max(pool.stops[stop].least_gain - self.gains[robot], 0.0)
        if most <= least:
            return
        usual = charge = pool.stops[stop].charge
        choice = self._decide(3 + (next_arrival < NO_LIMIT))
        if choice == 1:
            charge = most
        elif choice == 2:
            charge = least
        elif choice == 3:
            charge = min(max(usual + (next_arrival - self.times[robot]) * rate, least), most)
        pool.stops[stop].charge = charge
        self.times[robot] += (charge - usual) / rate
