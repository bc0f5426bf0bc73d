"""Finding the parameters that were given to the allocator and that nothing reads."""

import difflib
from collections.abc import Collection, Iterable, Iterator

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.nodes.allocator.settings import (
    RobotSettings,
    allocator_parameters,
    parameters_of,
    robot_prefix,
)
from cmrta_ros.nodes.follower.settings import FollowerSettings

_OF_A_ROBOT = parameters_of(RobotSettings, "")
_LEAST_LIKENESS = 0.85


def misspellings(given: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield each wrong name with the one that was probably meant.

    Names that are like none of ours may be meant for other nodes that share the file.
    """
    known, of_followers = allocator_parameters(), parameters_of(FollowerSettings, "")
    for name in given:
        parts = name.split(".")
        if len(parts) == 3 and parts[0] in ("robot", "robots"):
            names, likeness = [*parameters_of(RobotSettings, robot_prefix(parts[1]))], 0.0
        elif len(parts) == 2 and parts[0] == "robot" and parts[1] in _OF_A_ROBOT:
            names, likeness = [robot_prefix("<robot>") + parts[1]], 0.0
        else:
            names, likeness = [*known], _LEAST_LIKENESS
        if name not in names and name not in of_followers:
            for meant in difflib.get_close_matches(name, names, 1, likeness):
                yield name, meant


class UnknownRobots:
    """The robots that `given` has parameters for, until each is listed or has joined."""

    def __init__(self, given: Iterable[str], alerts: Alerts) -> None:
        self._alerts = alerts
        split = (name.split(".") for name in given)
        self._configured = {parts[1] for parts in split if len(parts) == 3 and parts[0] == "robot"}
        self._unknown = set(self._configured)

    def warn(self, fleet: Collection[str]) -> None:
        plain = [robot for robot in fleet if robot not in self._configured]
        for robot in sorted(self._unknown):
            source = f"parameters of {robot}"
            if robot in fleet:
                self._unknown.remove(robot)
                self._alerts.clear(source)
                continue
            like = difflib.get_close_matches(robot, plain or fleet, 1)
            self._alerts.set(
                source,
                f"the parameters {robot_prefix(robot)}* are not in use: no robot {robot!r} is in "
                "robots or has joined" + (f"; did you mean {like[0]}?" if like else ""),
            )
