"""A robot at the place and time from which the search decides its route."""

import math
from dataclasses import dataclass, replace

from cmrta_ros.mission.planner.ends import AdjustedRobot
from cmrta_ros.mission.planner.request import RobotSnapshot
from cmrta_ros.model import Point, Robot, Station
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.protocol import Stop

# A robot takes this much more than its route needs, in case it uses more than is planned.
CHARGE_MARGIN = 1.1
# From this share of its full range on, there is nothing more to be had at a charger.
FULL = 0.98


@dataclass(frozen=True)
class Start:
    """A robot at the start of the part of its route that the search decides.

    Attributes:
        adjusted: The robot as it is now, with an end that it can reach.
        robot: The same, at the place and with the range and `busy_for` of that start.
        committed: Its present first stop, which it keeps and the search does not see.
        committed_times: The seconds until it arrives at that stop, and until it leaves.
        charger: The one at which it starts: it has a slot there, or is too low to turn away.
        metres: What it drives before that start.
        is_off_duty: It must make for its end at once, and gets no new task.
    """

    snapshot: RobotSnapshot
    adjusted: AdjustedRobot
    robot: Robot
    committed: Stop | None = None
    committed_times: tuple[float, float] = (0.0, 0.0)
    charger: Station | None = None
    metres: float = 0.0
    is_off_duty: bool = False

    @property
    def name(self) -> str:
        return self.robot.name


def off_duty(start: Start) -> Start:
    """Return the start of a robot that only drops off its loads and drives to its end."""
    return replace(start, robot=replace(start.robot, end_by=math.inf), is_off_duty=True)


def moved(robot: Robot, position: Point, metres: float, seconds: float) -> Robot:
    """Return the robot after it has driven `metres` to `position`, and worked `seconds` there."""
    return replace(
        robot,
        x=position[0],
        y=position[1],
        end=robot.end_pose or "open",
        range=max(0.0, robot.range - metres),
        busy_for=min(robot.busy_for + robot.driving_time(metres) + seconds, MAX_MAGNITUDE),
    )
