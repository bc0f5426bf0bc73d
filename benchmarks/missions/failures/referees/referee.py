"""What all referees have in common."""

from collections.abc import Sequence

from benchmarks.missions.failures.observed_robot import WorkEvent
from benchmarks.missions.failures.site import Site
from cmrta_ros.mission import MissionView, events


class BrokenPromiseError(Exception):
    pass


def require(condition: object, promise: str) -> None:
    if not condition:
        raise BrokenPromiseError(promise)


class Referee:
    """A subclass overrides the checks that it needs. Each may raise BrokenPromiseError."""

    def __init__(self, site: Site) -> None:
        self._site = site

    def check_tick(self, sent: Sequence[events.Event]) -> None:
        """Check all that one tick of the mission has returned."""

    def check_work(self, event: WorkEvent) -> None:
        """Check what a robot has just done."""

    def check_step(self) -> None:
        """Check the site after each step."""

    def check_view(self, view: MissionView) -> None:
        """Check what the mission shows: every two seconds, at each warning, and at each start."""

    def check_end(self, view: MissionView, stored: MissionView) -> None:
        """Check the last view, and the one of the state file, which has all closed tasks."""
