"""The rules of a mission that the solver does not know, added only where a plan breaks them."""

import math
from collections.abc import Sequence
from itertools import takewhile

from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.model import Allocation, Problem, Robot, Route, Station

# Metres by which a range may fall short through rounding.
_RANGE_TOLERANCE = 1e-3


class Restrictions:
    """The restrictions that earlier plans for one request have shown to be needed.

    Attributes:
        unlocked: Tasks that their robots cannot do first, and that others may therefore have.
        undeliverable: The loads on board that cannot be dropped off, by id, each with why not.
        barred: For some tasks, the robots that would have to unload for them, and cannot.
        end_chargers: For some robots, the charger at which their routes end, so that they are
            never left out of reach of one.
    """

    def __init__(self, request: PlanRequest, starts: Sequence[Start], chargers: Chargers) -> None:
        self.unlocked: set[str] = set()
        self.undeliverable: dict[str, str] = {}
        self.barred: dict[str, frozenset[str]] = {}
        self.end_chargers: dict[str, Station] = {}
        self._request = request
        self._starts = starts
        self._chargers = chargers
        self._stranded: set[str] = set()
        for start in starts:
            # A route that needed a charger will again, and to say so now saves a round.
            stops = start.snapshot.stops
            needed = [s.station for s in stops if s.kind == "charge" and s.station in chargers]
            if needed and start.snapshot.task_ids and needed[-1]:
                self._end_at_charger(start, needed[-1])

    def tighten(self, problem: Problem, plan: Allocation) -> bool:
        """Add what `plan` shows to be needed, and return whether there was anything."""
        reasons = {left.task: left.reason for left in plan.unassigned}
        added = [
            self._end_within_reach(start, route)
            or self._drop_broken_locks(start, robot, reasons)
            or self._bar_from_unloading(start, route)
            for start, robot, route in zip(self._starts, problem.robots, plan.routes, strict=True)
        ]
        return any(added)

    def _drop_broken_locks(self, start: Start, robot: Robot, reasons: dict[str, str]) -> bool:
        broken = [task for task in robot.locked if task in reasons]
        carried = set(start.snapshot.carries)
        if carried.isdisjoint(broken):
            self.unlocked.update(broken)
        elif others := set(robot.locked) - carried:
            self.unlocked |= others
        else:
            self.undeliverable |= {task: reasons[task] for task in broken}
        return bool(broken)

    def _end_within_reach(self, start: Start, route: Route) -> bool:
        robot, chargers = start.robot, self._chargers
        if not robot.charges or start.name in self._stranded:
            return False
        if route.stranded and (nearest := chargers.nearest(robot.position)):
            self._stranded.add(start.name)
            self.end_chargers[start.name] = nearest
            return True
        if start.name in self.end_chargers:
            return False
        position = (route.visits[-1].x, route.visits[-1].y) if route.visits else robot.position
        gained = route.charging * (robot.charge_rate or 0.0)
        needed = chargers.metres_from(robot.end_pose.position if robot.end_pose else position)
        is_short = robot.range + gained - route.distance < needed - _RANGE_TOLERANCE
        return is_short and self._end_at_charger(start, chargers.nearest(position))

    def _end_at_charger(self, start: Start, last: Station | None) -> bool:
        """End the route at the charger nearest to its end, or at `last` if that is open."""
        robot = start.robot
        charger = self._chargers.nearest(robot.end_pose.position) if robot.end_pose else last
        # A robot that is due at its end goes there, whatever it then has left.
        if not (charger and robot.charges) or robot.end_by < math.inf or start.is_off_duty:
            return False
        self.end_chargers[start.name] = charger
        return True

    def _bar_from_unloading(self, start: Start, route: Route) -> bool:
        request = self._request
        if "unload" in start.snapshot.understands or not request.stations:
            return False
        visits = list(takewhile(lambda visit: visit.kind != "unload", route.visits))
        if len(visits) == len(route.visits):
            return False
        before = {visit.id for visit in visits if visit.kind != "charge"}
        tasks = [
            task
            for task, job in request.jobs.items()
            if job.task.load and task not in before and start.name not in self.barred.get(task, ())
        ]
        for task in tasks:
            self.barred[task] = self.barred.get(task, frozenset()) | {start.name}
        return bool(tasks)
