"""How long a robot charges, and the charges that the solver leaves out because no task needs them.

The solver charges a robot for its route and no more. But a shift goes on after that route.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cmrta_ros.mission.legs import metres_between
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.routes import real_visits
from cmrta_ros.mission.planner.starts import CHARGE_MARGIN, FULL, Start
from cmrta_ros.mission.planner.times import aimed_finish
from cmrta_ros.model import Allocation, Point, Route, Station, Visit
from cmrta_ros.model.visit import VisitKind

# Metres that are too few to stay on a charger for, or to fall short by.
_NEGLIGIBLE_RANGE = 0.5
# The share of its full range that a robot without tasks takes beyond its need. With none to spare,
# it would be back in the queue as soon as it had made way for the next.
_SPARE_SHARE = 0.25


class PlannedStop(NamedTuple):
    """The kind of a stop, the id of its task or station, and the range to charge to there."""

    kind: VisitKind
    id: str
    charge_to: float = 0.0


class ChargingPolicy:
    """Turns the routes of one of the solver's plans into stops with their charges."""

    def __init__(self, plan: Allocation, request: PlanRequest, chargers: Chargers) -> None:
        self._request = request
        self._chargers = chargers
        self._next_at: dict[str, set[str]] = {}
        for route in plan.routes if request.stations else ():
            first = next((visit for visit in route.visits if visit.departure > visit.start), None)
            if first and first.kind == "charge":
                self._next_at.setdefault(first.id, set()).add(route.robot)

    def stops(self, route: Route, start: Start) -> tuple[list[PlannedStop], str]:
        """Return the stops after `start`, and why the robot cannot then go to its end, or ""."""
        robot, visits = start.robot, real_visits(route, start)
        if not robot.charges:
            return [PlannedStop(visit.kind, visit.id) for visit in visits], ""
        full = robot.full_range or 0.0
        if not route.tasks and (top_up := self._reachable_top_up(start)):
            return [PlannedStop("charge", top_up.id, full)], ""
        if not route.tasks and (stop := self._idle_charge(start)):
            return [stop], ""
        if not route.tasks and self._need(start, robot.position) <= robot.range:
            # The search began from the present route, and keeps a stop that costs nothing.
            visits = [visit for visit in visits if visit.kind != "charge"]
        stops = [
            PlannedStop("charge", visit.id, min(full, (visit.range or 0.0) * CHARGE_MARGIN))
            if visit.kind == "charge"
            else PlannedStop(visit.kind, visit.id)
            for visit in visits
        ]
        if route.tasks:
            self._lengthen_first_charge(stops, visits, start)
        position, left = robot.position, robot.range
        if visits:
            position, left = (visits[-1].x, visits[-1].y), visits[-1].range or 0.0
        return self._with_last_charge(stops, start, position, left)

    def _reachable_top_up(self, start: Start) -> Station | None:
        wanted, robot = start.snapshot.top_up, start.robot
        for charger, metres in self._chargers.by_distance(robot.position) if wanted else ():
            seconds = robot.driving_time(metres) + (robot.full_range or 0.0) / (
                robot.charge_rate or 1
            )
            if wanted and charger.id == wanted.id and metres <= robot.range:
                return charger if 2 * seconds < robot.end_by else None
        return None

    def _need(self, start: Start, position: Point) -> float:
        """Return the metres from `position` to the robot's end, and on from there to a charger."""
        robot = start.robot
        end = robot.end_pose.position if robot.end_pose else position
        is_due_at_end = start.is_off_duty or robot.end_by < math.inf
        onward = 0.0 if is_due_at_end else self._chargers.metres_from(end)
        return metres_between(self._request.metric, position, end) + onward

    def _idle_charge(self, start: Start) -> PlannedStop | None:
        """Return the charge of a robot without tasks that is low, or has not yet its spare range.

        There is none if one charge would not take it to its end.
        """
        robot, stops = start.robot, start.snapshot.stops
        full, charger = robot.full_range or 0.0, start.charger
        if not charger and stops and stops[0].station in self._chargers:
            is_near = robot.range >= metres_between(
                self._request.metric, robot.position, stops[0].pose.position
            )
            charger = stops[0].station if is_near else None
        if not charger and robot.range < _NEGLIGIBLE_RANGE:
            charger = self._chargers.nearest(robot.position)
        if not charger or (needed := self._need(start, charger.position)) > FULL * full:
            return None
        spare = 0.0 if robot.end_by < math.inf or start.is_off_duty else _SPARE_SHARE * full
        charge_to = min(full, needed * CHARGE_MARGIN + spare)
        if start.snapshot.robot.range >= FULL * charge_to and start.snapshot.robot.range:
            return None
        return PlannedStop("charge", charger.id, charge_to)

    def _lengthen_first_charge(
        self, stops: list[PlannedStop], visits: Sequence[Visit], start: Start
    ) -> None:
        """Have a robot that is at a charger, or next goes to one, use its route's slack there."""
        robot, snapshot = start.robot, start.snapshot
        if stops[0].kind == "charge":
            charger, needed = stops[0].id, stops[0].charge_to
        elif start.charger and snapshot.has_slot:
            charger, needed = start.charger.id, snapshot.robot.range
        else:
            return
        if self._next_at.get(charger, set()) - {robot.name}:
            return
        wanted = self._request.settings.top_up_level * (robot.full_range or 0.0)
        charge_to = min(wanted, needed + self._slack(visits, start) * (robot.charge_rate or 0.0))
        if charge_to > needed + _NEGLIGIBLE_RANGE:
            stops[: stops[0].kind == "charge"] = [PlannedStop("charge", charger, charge_to)]

    def _slack(self, visits: Sequence[Visit], start: Start) -> float:
        """Return the seconds by which a route can be put off.

        A task that is done once and has no time is wanted as soon as the plan has it.
        """
        request = self._request
        slack = 0.0 if start.robot.end_by < math.inf else math.inf
        for visit in visits:
            if visit.kind in ("task", "dropoff"):
                job = request.jobs[visit.id]
                aim = aimed_finish(job.task, request.time)
                if job.task.urgent or (aim == math.inf and not job.repeat_after):
                    return 0.0
                slack = min(slack, aim - visit.departure)
        return max(0.0, slack)

    def _with_last_charge(
        self, stops: list[PlannedStop], start: Start, position: Point, left: float
    ) -> tuple[list[PlannedStop], str]:
        """Add a charge if the robot's end would leave it out of reach of a charger."""
        robot, chargers = start.robot, self._chargers
        end, full = robot.end_pose.position if robot.end_pose else position, robot.full_range or 0.0
        is_low = start.charger and not (stops or start.snapshot.has_slot)
        if not is_low and left + _NEGLIGIBLE_RANGE >= self._need(start, position):
            return stops, ""
        in_reach = [
            c for c, metres in chargers.by_distance(position) if metres <= left + _NEGLIGIBLE_RANGE
        ]
        charger = next((c for c, _ in chargers.by_distance(end) if c in in_reach), None)
        if not (charger := charger or chargers.nearest(position)):
            return stops, ""
        needed = self._need(start, charger.position) * CHARGE_MARGIN
        warning = ""
        if needed > full * CHARGE_MARGIN * FULL:
            warning = "its end is too far from a charger for its battery, so it stays by one"
            if left >= FULL * full:
                return stops, warning
        if not (start.is_off_duty or robot.end_by < math.inf):
            needed += _SPARE_SHARE * full
        if stops and stops[-1][:2] == ("charge", charger.id):
            stops = stops[:-1]
        return [*stops, PlannedStop("charge", charger.id, min(full, needed))], warning
