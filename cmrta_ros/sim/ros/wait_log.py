"""Who has waited for whom in traffic, as `fleet_status` shows it."""

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message
from cmrta_ros.sim.headless.result import Wait


class WaitLog:
    """A wait lasts from the first status that shows it to the one after the last."""

    def __init__(self) -> None:
        self._waits: list[Wait] = []
        # By robot, the index of the wait that it is in.
        self._open: dict[str, int] = {}
        self._waited: dict[str, float] = {}

    def record(self, status: msg.FleetStatus) -> None:
        now, before = seconds_from_message(status.header.stamp), self._open
        for going_on in before.values():
            self._waits[going_on] = self._waits[going_on]._replace(end=now)
        self._open = {}
        waited, self._waited = self._waited, {robot.name: robot.waited for robot in status.robots}
        for robot in status.robots:
            # A robot that only queues for a station is blocked too, but its count stands still.
            if not robot.blocked_by or robot.waited == waited.get(robot.name, 0.0):
                continue
            index = before.get(robot.name)
            if index is None or self._waits[index].other != robot.blocked_by[0]:
                index = len(self._waits)
                self._waits.append(Wait(robot.name, robot.blocked_by[0], now, now))
            self._open[robot.name] = index

    def waits(self, start: float) -> tuple[Wait, ...]:
        """Return the waits in order, with their times counted from the clock's reading `start`."""
        return tuple(
            wait._replace(start=wait.start - start, end=wait.end - start) for wait in self._waits
        )
