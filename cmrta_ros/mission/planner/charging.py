"""The charges of a route, with those that the solver leaves out because no task needs them.

The solver charges a robot for its route and no more. But a shift goes on after that route.
"""

import math
from collections.abc import Sequence

from cmrta_ros.mission.legs import metres_between
from cmrta_ros.mission.planner.charge_lengths import ChargeLengths
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.routes import real_visits
from cmrta_ros.mission.planner.start import CHARGE_MARGIN, FULL, Start
from cmrta_ros.mission.planner.stops import PlannedStop
from cmrta_ros.model import Allocation, Point, Robot, Route, Station, Visit

# Metres that are too few to fall short by.
_NEGLIGIBLE_RANGE = 0.5
_NEGLIGIBLE_SECONDS = 1e-6
# Metres within which a robot may stand aside at a charger.
_BY_A_CHARGER = 5.0
# The share of its full range that a robot without tasks takes beyond its need. With none to spare,
# it would be back in the queue as soon as it had made way for the next.
_SPARE_SHARE = 0.25


class ChargingPolicy:
    """Turns the routes of one of the solver's plans into stops with their charges."""

    def __init__(self, plan: Allocation, request: PlanRequest, chargers: Chargers) -> None:
        self._request = request
        self._chargers = chargers
        self._lengths = ChargeLengths(plan, request)

    def stops(self, route: Route, start: Start) -> tuple[list[PlannedStop], str]:
        """Return the stops after `start`, and why the robot cannot then go to its end, or ""."""
        if self._request.is_plain and not (start.robot.charges or start.snapshot.last_resort):
            # A route's visits are made only when they are read, which takes time.
            return [PlannedStop("task", task) for task in route.tasks], ""
        robot, visits = start.robot, real_visits(route, start)
        if "unload" not in start.snapshot.understands:
            # `Restrictions` leaves no load after such a stop, but the search may keep the stop.
            visits = [visit for visit in visits if visit.kind != "unload"]
        if charger := start.snapshot.last_resort:
            onward = self._chargers.metres_from(charger.position)
            stop = PlannedStop("charge", charger.id, _with_spare(onward, start.adjusted.robot))
            return [stop], f"it can reach no charger but {charger.label}, which is out of order"
        if not robot.charges:
            return [PlannedStop(visit.kind, visit.id) for visit in visits], ""
        if route.tasks:
            stops = self._planned_stops(visits, start)
            position, left = (visits[-1].x, visits[-1].y), visits[-1].range or 0.0
        elif first := self._top_up(start) or self._idle_charge(start):
            (charger, left), position = first, first[0].position
            stops = [PlannedStop("charge", charger.id, left)]
        else:
            stops, position, left = [], robot.position, robot.range
        return self._with_last_charges(stops, start, position, left)

    def _planned_stops(self, visits: Sequence[Visit], start: Start) -> list[PlannedStop]:
        """Return the stops of a route with tasks, with a margin on each charge."""
        full, stations = start.robot.full_range or 0.0, self._request.stations
        docking = {station.id: station.service_time for station in stations}
        stops = []
        for visit in visits:
            if visit.kind != "charge":
                stops.append(PlannedStop(visit.kind, visit.id))
            # The search begins from the present route, and keeps a stop that adds nothing.
            elif visit.departure - visit.start > docking[visit.id] + _NEGLIGIBLE_SECONDS:
                charge_to = min(full, (visit.range or 0.0) * CHARGE_MARGIN)
                stops.append(PlannedStop("charge", visit.id, charge_to))
        self._lengths.lengthen_first_charge(stops, visits, start)
        return stops

    def _top_up(self, start: Start) -> tuple[Station, float] | None:
        """Return the charger that is free for an idle robot, and its full range, if it has time."""
        charger, robot = start.snapshot.top_up, start.robot
        if not (charger and charger in self._chargers and robot.full_range and robot.charge_rate):
            return None
        metres = metres_between(self._request.metric, robot.position, charger.position)
        seconds = robot.driving_time(metres) + robot.full_range / robot.charge_rate
        is_possible = metres <= robot.range and 2 * seconds < robot.end_by
        return (charger, robot.full_range) if is_possible and not start.is_off_duty else None

    def _idle_charge(self, start: Start) -> tuple[Station, float] | None:
        """Return where and to what range an idle robot charges that is low, or is bound there."""
        robot, stops, charger = start.robot, start.snapshot.stops, start.charger
        if not charger and stops and (bound_for := stops[0].station) in self._chargers:
            in_reach = self._chargers.within(robot.position, robot.range)
            charger = bound_for if bound_for in in_reach else None
        if not charger:
            return None
        needed = self._need(start, charger.position)
        charge_to = _with_spare(needed if needed <= (robot.full_range or 0.0) else 0.0, robot)
        has_enough = start.snapshot.robot.range > FULL * charge_to
        # The rest of the route counts on its being at the charger of its start.
        is_on_its_way = start.charger is not None and not start.snapshot.has_slot
        return None if has_enough and not is_on_its_way else (charger, charge_to)

    def _need(self, start: Start, position: Point) -> float:
        """Return the metres from `position` to the robot's end, and on from there to a charger."""
        robot = start.robot
        end = robot.end_pose.position if robot.end_pose else position
        is_due_at_end = start.is_off_duty or robot.end_by < math.inf
        onward = 0.0 if is_due_at_end else self._chargers.metres_from(end)
        return metres_between(self._request.metric, position, end) + onward

    def _with_last_charges(
        self, stops: list[PlannedStop], start: Start, position: Point, left: float
    ) -> tuple[list[PlannedStop], str]:
        """Add the charges that take the robot to its end, and leave it within reach of a charger.

        Args:
            position, left: Where it is after `stops`, and its range there.
        """
        robot, chargers, warning = start.robot, self._chargers, ""
        full = robot.full_range or 0.0
        # A charge ends a little short of full, and another would add nothing.
        reach = (full if left >= FULL * full else left) + _NEGLIGIBLE_RANGE
        if reach >= self._need(start, position):
            return stops, warning
        chain = chargers.chain(position, reach, full, lambda c: self._need(start, c.position))
        if not chain:
            warning = "its end is too far from a charger for its battery, so it stays by one"
            last = chargers.nearest((robot.end_pose or robot).position)
            if last in chargers.within(position, min(reach, _BY_A_CHARGER)):
                return stops, warning
            chain = chargers.chain(position, reach, full, lambda c: 0.0 if c == last else math.inf)
        if not chain:
            nearest = chargers.nearest(position)
            if not nearest or chargers.within(position, reach):
                return stops, warning
            chain = [(nearest, 0.0)]
        added = [PlannedStop("charge", c.id, _with_spare(metres, robot)) for c, metres in chain]
        is_repeated = bool(stops) and stops[-1][:2] == added[0][:2]
        return [*stops[: len(stops) - is_repeated], *added], warning


def _with_spare(metres: float, robot: Robot) -> float:
    """Return the range to charge to for a drive of `metres` that no task waits for."""
    full = robot.full_range or 0.0
    spare = _SPARE_SHARE * full if robot.end_by == math.inf else _NEGLIGIBLE_RANGE
    return min(full, metres * CHARGE_MARGIN + spare)
