"""What the coordinator is told of a robot, and what it tells of it."""

from typing import NamedTuple

from cmrta_ros.model import Point, Pose


class Participant(NamedTuple):
    """One robot, as the mission knows it now.

    Attributes:
        follower_session: That of its follower, 0 if it keeps to no grants, or None until that is
            known.
        immobility: What to call it as an obstacle, if it cannot be moved until further notice.
        work_left: Seconds, while it works or charges.
        is_at_goal: That work is at its first goal.
        keeps_its_place, is_urgent: As in `Agent`.
    """

    pose: Pose | None
    speed: float
    follower_session: int | None = None
    immobility: str = ""
    work_left: float | None = None
    is_at_goal: bool = False
    keeps_its_place: bool = False
    is_urgent: bool = False


class Space(NamedTuple):
    """A robot is somewhere along `points`, and no part of it is further than `reach` from them."""

    points: tuple[Point, ...]
    reach: float


class TrafficView(NamedTuple):
    """One robot in the traffic.

    Attributes:
        granted: The points that it holds, from the last that it has reached.
        planned: Those that follow.
        waits_for: The robot for which it stands, or "".
        obstruction: What closes every way to its next stop, in words, or "".
        waited: The seconds for which it has stood for others so far.
        arrivals, departures: When it is expected at each of its stops, and to be through with the
            work there, as far as it may set off for them.
        finish: When it is expected to be through with those, if it has any.
        is_settled: It has nowhere left to drive for now.
    """

    granted: tuple[Point, ...]
    planned: tuple[Point, ...]
    waits_for: str
    obstruction: str
    waited: float
    arrivals: tuple[float, ...]
    departures: tuple[float, ...]
    finish: float | None
    is_settled: bool
