"""What all referees have in common."""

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

    def check_event(self, event: events.Event) -> None:
        """Check what the mission has just sent."""

    def check_work(self, event: WorkEvent) -> None:
        """Check what a robot has just done."""

    def check_step(self, view: MissionView | None) -> None:
        """Check the site after a step. There is no view while the allocator is down."""

    def check_end(self, view: MissionView, stored: MissionView) -> None:
        """Check the last view, and the one of the state file, which has all closed tasks."""
