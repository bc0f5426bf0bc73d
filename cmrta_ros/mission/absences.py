"""Reasons that also speak of the robots that a plan knew nothing of."""

from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.member import ENDLESS_WORK
from cmrta_ros.mission.request import Request
from cmrta_ros.model import Task

_MOST_NAMED = 3


class Absences:
    """The robots that had no part in one request. The solver's reasons leave them out."""

    def __init__(self, fleet: Fleet, request: Request) -> None:
        planned = {seat.robot.name for seat in request.seats}
        self._planned = {frozenset(seat.robot.capabilities) for seat in request.seats}
        self._absent = [
            member
            for name, member in fleet.members.items()
            if name not in planned and (member.absence or member.works_without_end)
        ]
        self._words: dict[frozenset[str], str] = {}

    def explain(self, task: Task, reason: str) -> str:
        """Return why `task` is unassigned, given the solver's `reason`."""
        needs = frozenset(task.requires)
        if needs not in self._words:
            self._words[needs] = self._who_might(needs)
        if not (absent := self._words[needs]):
            return reason
        if any(needs <= capabilities for capabilities in self._planned):
            return f"{reason}; that leaves out {absent}"
        wanted = f" with {' and '.join(map(repr, sorted(needs)))}" if needs else ""
        return f"it waits for a robot{wanted}; out of the fleet: {absent}"

    def _who_might(self, needs: frozenset[str]) -> str:
        # A robot that has not been heard may yet state what it can do.
        able = [m for m in self._absent if needs <= m.capabilities or not (m.status or m.place)]
        named = [f"{m.name} ({m.absence or ENDLESS_WORK})" for m in able]
        more = f" and {len(able) - _MOST_NAMED} more" if len(able) > _MOST_NAMED else ""
        return ", ".join(named[:_MOST_NAMED]) + more
