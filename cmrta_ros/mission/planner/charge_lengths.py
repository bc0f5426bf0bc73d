"""How much longer than its route needs a robot stays on a charger."""

import math
from collections.abc import Sequence

from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.mission.planner.stops import PlannedStop
from cmrta_ros.mission.planner.times import aimed_finish
from cmrta_ros.model import Allocation, Visit

# Metres that are too few to stay on a charger for.
_NEGLIGIBLE_RANGE = 0.5


class ChargeLengths:
    """Lengthens the charges of one of the solver's plans, where nobody waits for that."""

    def __init__(self, plan: Allocation, request: PlanRequest) -> None:
        self._request = request
        self._next_at: dict[str, set[str]] = {}
        for route in plan.routes if request.stations else ():
            first = next((visit for visit in route.visits if visit.departure > visit.start), None)
            if first and first.kind == "charge":
                self._next_at.setdefault(first.id, set()).add(route.robot)

    def lengthen_first_charge(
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
        # A second slot may be taken by a robot that is in no plan, so it is not counted on.
        if self._next_at.get(charger, set()) - {robot.name}:
            return
        wanted = self._request.settings.top_up_level * (robot.full_range or 0.0)
        charge_to = min(wanted, needed + self._slack(visits, start) * (robot.charge_rate or 0.0))
        if charge_to > needed + _NEGLIGIBLE_RANGE:
            if stops[0].kind == "charge":
                del stops[0]
            stops.insert(0, PlannedStop("charge", charger, charge_to))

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
