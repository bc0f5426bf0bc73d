"""Alerts for parameters that were given to the allocator, and that nothing reads."""

import difflib
import time
from collections.abc import Collection

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import MissionView
from cmrta_ros.nodes.allocator.settings import PARAMETERS, robot_group
from cmrta_ros.nodes.follower.settings import FOLLOWER

_MIN_SIMILARITY = 0.85


class UnknownParameters:
    """Alerts of misspelt names among `given` at once, and of unknown robots at each `check`."""

    def __init__(self, given: Collection[str], alerts: Alerts) -> None:
        self._alerts = alerts
        self._started_at = time.monotonic()
        split = (name.split(".") for name in given)
        self._configured = {parts[1] for parts in split if len(parts) == 3 and parts[0] == "robot"}
        self._unknown = set(self._configured)
        for name in given:
            if meant := _intended_name(name):
                text = f"parameter {name}: there is no such parameter; did you mean {meant}?"
                alerts.set(f"parameter {name}", text, "error")

    def check(self, view: MissionView) -> None:
        """Alert of each robot that has parameters, until it is listed or has joined."""
        # Followers need a moment to join.
        if time.monotonic() - self._started_at <= view.settings.startup_wait:
            return
        for robot in sorted(self._unknown):
            source = f"parameters of {robot}"
            if robot in view.robots:
                self._unknown.remove(robot)
                self._alerts.clear(source)
                continue
            unconfigured = [name for name in view.robots if name not in self._configured]
            like = difflib.get_close_matches(robot, unconfigured or view.robots, 1)
            self._alerts.set(
                source,
                f"the parameters {robot_group(robot).prefix}* are not in use: no robot {robot!r} "
                "is in robots or has joined" + (f"; did you mean {like[0]}?" if like else ""),
            )


def _intended_name(name: str) -> str:
    """Return the parameter that a wrong name probably means, or "".

    A name that is like none of ours may be meant for another node that shares the file.
    """
    parts, of_any_robot = name.split("."), robot_group("<robot>")
    if len(parts) == 3 and parts[0] in ("robot", "robots"):
        names, similarity = [*robot_group(parts[1]).fields], 0.0
    elif parts[0] == "robot" and of_any_robot.prefix + ".".join(parts[1:]) in of_any_robot.fields:
        return of_any_robot.prefix + parts[1]
    else:
        names, similarity = [*PARAMETERS], _MIN_SIMILARITY
    if name in names or name in FOLLOWER.fields:
        return ""
    return "".join(difflib.get_close_matches(name, names, 1, similarity))
