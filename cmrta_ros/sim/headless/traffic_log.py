"""Who waited for whom in a run, as the allocator saw it."""

from cmrta_ros.mission import MissionView
from cmrta_ros.model import Point
from cmrta_ros.sim.headless.result import Wait


class TrafficLog:
    """Takes a view of the mission once a second.

    Attributes:
        waits: In the order in which they began.
        parking_places: The latest that the mission had.
    """

    def __init__(self) -> None:
        self.waits: list[Wait] = []
        self.parking_places: tuple[Point, ...] = ()
        self._latest: dict[str, int] = {}

    def record(self, view: MissionView, now: float) -> None:
        """Count each wait that is under way at `now` as lasting for the second round it."""
        self.parking_places = tuple(view.parking_places) or self.parking_places
        for name, robot in view.robots.items():
            if not (robot.is_present and robot.traffic and (other := robot.traffic.waits_for)):
                continue
            wait = Wait(name, other, now - 0.5, now + 0.5)
            before = self.waits[self._latest[name]] if name in self._latest else None
            if before and (before.other, before.end) == (other, wait.start):
                self.waits[self._latest[name]] = before._replace(end=wait.end)
            else:
                self._latest[name] = len(self.waits)
                self.waits.append(wait)
