"""What each robot has done lately, for the past part of its timeline."""

from collections.abc import Mapping
from typing import Any

from cmrta_ros.console.state import Json, State

_KEPT_SECONDS = 600.0
_MAX_PERIODS = 200


def record_activity(state: State, robots: Mapping[str, Json], time: float) -> None:
    """Keep the section `activity`: for each robot, the start and the name of each period."""
    timelines = {}
    for name, robot in robots.items():
        activity = robot["activity"] if robot["presence"] == "present" else "out"
        periods: list[Any] = state.get("activity", name, [])
        if periods and periods[-1][0] > time:
            periods = []  # The clock has been set back.
        if not periods or periods[-1][1] != activity:
            periods = [*periods, [time, activity]][-_MAX_PERIODS:]
            while len(periods) > 1 and periods[1][0] < time - _KEPT_SECONDS:
                del periods[0]
        timelines[name] = periods
    state.replace("activity", timelines)
