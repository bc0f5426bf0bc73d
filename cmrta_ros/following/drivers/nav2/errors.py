"""What Nav2's error codes mean, and whose fault each is.

The numbers are those of the action files in nav2_msgs, on Jazzy and Kilted. An error is the robot's
if it would meet it on the way to any target, and the target's if the fault lies at the goal itself.
The rest are the path's: they may be either, and only a drive to somewhere else tells which.
"""

from dataclasses import dataclass
from typing import Literal

Cause = Literal["robot", "target", "path"]

_PLANNER: dict[int, tuple[Cause, str]] = {
    0: ("path", "the planner failed"),
    1: ("robot", "the tree names a planner that is not loaded"),
    2: ("robot", "the planner has no transform to the robot"),
    3: ("robot", "the robot is off the map"),
    4: ("target", "the goal is off the map"),
    5: ("robot", "the robot is in an obstacle"),
    6: ("target", "the goal is in an obstacle"),
    7: ("path", "the planner ran out of time"),
    8: ("path", "no path"),
}
_NAVIGATOR: dict[int, tuple[Cause, str]] = {
    0: ("path", "the navigator failed"),
    1: ("robot", "the behavior tree cannot be loaded"),
    2: ("robot", "the navigator has no transform to the robot or the goal"),
    3: ("robot", "one of Nav2's servers did not answer in time"),
}
CODES: dict[int, tuple[Cause, str]] = {
    # FollowPath
    100: ("path", "the controller failed"),
    101: ("robot", "the tree names a controller that is not loaded"),
    102: ("robot", "the controller has no transform to the robot"),
    103: ("path", "the controller has no path near the robot"),
    104: ("path", "the controller found no way on for too long"),
    105: ("path", "no progress"),
    106: ("path", "the controller found no safe motion"),
    107: ("robot", "the local costmap is not being updated"),
    # ComputePathToPose and ComputePathThroughPoses
    **{first + offset: error for first in (200, 300) for offset, error in _PLANNER.items()},
    309: ("robot", "the tree gave the planner no poses"),
    # ComputeRoute and ComputeAndTrackRoute
    400: ("path", "the route server failed"),
    401: ("robot", "the route server has no transform to the robot"),
    402: ("robot", "the route server has no graph"),
    403: ("path", "no node of the route graph fits the start or the goal"),
    404: ("path", "the route server ran out of time"),
    405: ("path", "no route on the graph"),
    406: ("path", "an operation on the route failed"),
    407: ("robot", "an edge scorer of the route server is set up wrongly"),
    # SmoothPath
    500: ("path", "the smoother failed"),
    501: ("robot", "the tree names a smoother that is not loaded"),
    502: ("path", "the smoother ran out of time"),
    503: ("path", "the smoothed path meets an obstacle"),
    504: ("path", "the path could not be smoothed"),
    505: ("path", "the smoother cannot use the path"),
    # FollowWaypoints and FollowGPSWaypoints
    600: ("robot", "the waypoint follower failed"),
    601: ("path", "the task at a waypoint failed"),
    602: ("robot", "the tree gave the waypoint follower no waypoints"),
    603: ("path", "a waypoint was missed"),
    # Spin, BackUp, DriveOnHeading, AssistedTeleop and Wait
    700: ("robot", "turning on the spot failed"),
    701: ("path", "turning on the spot took too long"),
    702: ("robot", "no transform to the robot while turning on the spot"),
    703: ("path", "no room to turn on the spot"),
    710: ("robot", "backing up failed"),
    711: ("path", "backing up took too long"),
    712: ("robot", "no transform to the robot while backing up"),
    713: ("robot", "the tree asks to back up in a way that is not allowed"),
    714: ("path", "no room to back up"),
    720: ("robot", "driving straight on failed"),
    721: ("path", "driving straight on took too long"),
    722: ("robot", "no transform to the robot while driving straight on"),
    723: ("path", "no room to drive straight on"),
    724: ("robot", "the tree asks to drive straight on in a way that is not allowed"),
    730: ("robot", "assisted teleoperation failed"),
    731: ("path", "assisted teleoperation took too long"),
    732: ("robot", "no transform to the robot during assisted teleoperation"),
    740: ("robot", "waiting failed"),
    741: ("robot", "the behavior server did not answer a wait in time"),
    # DockRobot and UndockRobot. FollowObject uses some of the same numbers.
    901: ("robot", "the dock is not known, or there is no transform to the object to follow"),
    902: ("robot", "the dock is not valid, or the object to follow is not seen"),
    903: ("robot", "the place before the dock, or the object to follow, was not reached"),
    904: ("robot", "the dock is not seen, or following an object took too long"),
    905: ("robot", "steering into or out of the dock failed"),
    906: ("robot", "the robot does not charge"),
    907: ("robot", "docking or undocking took too long"),
    999: ("robot", "docking, undocking or following an object failed"),
    # NavigateToPose and NavigateThroughPoses
    **{first + offset: error for first in (9000, 9100) for offset, error in _NAVIGATOR.items()},
}
# Blaming the robot for a code of the user's own would keep it from ever getting past that target.
_OTHER: tuple[Cause, str] = ("path", "a code that is not Nav2's own")


@dataclass(frozen=True)
class Nav2Error:
    """The `error_code` and `error_msg` of a result. Code 0 names no error."""

    code: int = 0
    text: str = ""

    @property
    def cause(self) -> Cause:
        """Whose fault the error is."""
        return CODES.get(self.code, _OTHER)[0]

    def __str__(self) -> str:
        words = f"error {self.code}, {CODES.get(self.code, _OTHER)[1]}" if self.code else ""
        return ": ".join(filter(None, ["Nav2 aborted", words, self.text]))
