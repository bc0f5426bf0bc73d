"""One robot of a mission."""

import math
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.following.odometer import Odometer
from cmrta_ros.mission.arrival import Approach
from cmrta_ros.mission.moment import Moment
from cmrta_ros.mission.pace import Pace
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Point, Pose, Robot
from cmrta_ros.protocol import OdometerReading, RobotProfile, RobotState, Stop

# Smaller moves may be the jitter of a robot that stands still.
LEAST_MOVE = 0.1
ENDLESS_WORK = "its work takes over a year, and only a restart of its follower ends that"
# A route that takes all of the range must not be cut short by the noise of counting it.
_RANGE_TOLERANCE = 0.01


class Presence(str, Enum):
    WAITING = "waiting"  # for its first pose
    PRESENT = "present"
    LOST = "lost"
    LEFT = "left"


class Jump(NamedTuple):
    """A jump of a robot's pose, with what to restore if the pose comes back.

    Attributes:
        at: In `Moment.elapsed`.
        home: The robot's home before it.
        metres: What it was charged to the range.
    """

    shift: Point
    at: float
    home: Pose | None
    metres: float


@dataclass
class Member:
    """A robot, what it last said, and its route.

    Attributes:
        listed: It is named in the configuration, so the first plan waits for it.
        first_seen: Its home, unless `start` is set. It follows the pose until `has_set_off`.
        was_sent_off: It has had a route to drive, so a small move is no longer a correction.
        odometer: Counts its poses, for when it reports no `reading` of an odometer of its own.
        warning: Why the last plan could not take it to its end.
        stranded: The last plan found it where it cannot drive.
        work_ends: When its work should end, in `Moment.elapsed`.
        driven: Metres that count against a configured range, as `loaded` does against a capacity.
        keeps_talking: False when its place comes from a source that is silent while it is parked.
        in_touch_at: When it last showed that routes reach it.
        echoes: Messages that came from an earlier session since the present one began.
        active: The task that it is driving to or working at.
        set_off_from: Where it was when its next task last changed, or its route became empty.
        withdrawn: The tasks that were taken from it, until it confirms that it let go.
        maybe_loaded: For the ticket of each such task, its load and the revision that took it.
        overloading: The tickets of its route that are held, for they may exceed its capacity.
        restored: Its route comes from the store, and has no legs before the next plan.
        confirmed: The revision of its route that it has taken in.
    """

    name: str
    heard_at: Moment
    located_at: Moment
    in_touch_at: Moment
    listed: bool = False
    profile: RobotProfile = field(default_factory=RobotProfile)
    start: Pose | None = None
    first_seen: Pose | None = None
    follows_route: bool = False
    driven: float = 0.0
    loaded: float = 0.0
    has_set_off: bool = False
    odometer: Odometer = field(default_factory=Odometer)
    reading: OdometerReading | None = None

    presence: Presence = Presence.WAITING
    absence: str = "no pose yet"
    status: RobotState | None = None
    place: Pose | None = None
    keeps_talking: bool = True
    pace: Pace = field(default_factory=Pace)
    sampled_place: Pose | None = None
    last_jump: Jump | None = None
    left_sessions: RecentSet[int] = field(default_factory=lambda: RecentSet(8))
    echoes: int = 0

    stops: list[Stop] = field(default_factory=list)
    active: str = ""
    warning: str = ""
    stranded: bool = False
    was_sent_off: bool = False
    set_off_from: Pose | None = None
    approach: Approach = field(default_factory=Approach)
    work_ends: float = 0.0
    works_without_end: bool = False
    withdrawn: set[str] = field(default_factory=set)
    maybe_loaded: dict[int, tuple[float, int]] = field(default_factory=dict)
    overloading: frozenset[int] = frozenset()
    restored: bool = False
    revision: int = 0
    confirmed: int = 0
    acknowledged: tuple[int, ...] = ()
    sent_at: Moment = field(default_factory=Moment)

    @property
    def tasks(self) -> list[str]:
        return [stop.task_id for stop in self.stops if stop.job]

    @property
    def next_task(self) -> str:
        return self.stops[0].task_id if self.stops else ""

    @property
    def confirms_routes(self) -> bool:
        """Whether it keeps the rules of msg/Route.msg. A restored follower is taken to."""
        return self.follows_route and (self.status is None or self.status.session != 0)

    @property
    def is_working(self) -> bool:
        return self.status is not None and self.status.activity == "working"

    @property
    def capabilities(self) -> frozenset[str]:
        stated = self.status.profile.capabilities if self.status else None
        return stated or self.profile.capabilities or frozenset()

    @property
    def capacity_left(self) -> float:
        stated = self.status.profile.capacity if self.status else None
        if stated is not None:
            return stated
        return math.inf if self.profile.capacity is None else self.profile.capacity - self.loaded

    @property
    def drivable_metres(self) -> float:
        """How far it may still drive on a configured range. It watches a range that it states."""
        if self.profile.range is None or (self.status and self.status.profile.range is not None):
            return math.inf
        return max(0.0, self.profile.range * (1 + _RANGE_TOLERANCE) - self.driven)

    @property
    def odometer_limit(self) -> OdometerReading | None:
        if self.reading is None or math.isinf(self.drivable_metres):
            return None
        return self.reading._replace(metres=self.reading.metres + self.drivable_metres)

    def distance_to(self, pose: Pose | None) -> float:
        return math.dist(self.place.position, pose.position) if self.place and pose else math.inf

    def speed(self, settings: Settings) -> float:
        stated = self.status.profile.speed if self.status else None
        return stated or self.profile.speed or settings.speed

    def as_robot(self, place: Pose, settings: Settings) -> Robot:
        """Return the robot at `place`, with the range and capacity that it has left."""
        profile = self.profile.stated()
        for name, used in (("range", self.driven), ("capacity", self.loaded)):
            if name in profile:
                profile[name] = max(0.0, profile[name] - used)
        if self.status:
            profile |= self.status.profile.stated()
        end = profile.get("end", "start" if settings.return_to_start else "open")
        profile["end"] = (self.start or self.first_seen or place) if end == "start" else end
        profile["speed"] = self.speed(settings)
        return Robot(self.name, place.x, place.y, yaw=place.yaw, **profile)

    def is_stale(self, status: RobotState, now: Moment, timeout: float) -> bool:
        """Whether `status` was overtaken by one that has been heard."""
        if not self.status or not status.session:
            return False
        if status.session == self.status.session:
            return 0 < status.sequence <= self.status.sequence
        # A session that was left is a late echo, unless the one that replaced it was the echo.
        is_current_heard = not now.surely_after(self.heard_at, timeout / 2)
        return status.session in self.left_sessions and is_current_heard

    def judge(self, now: Moment, timeout: float) -> tuple[Presence, str]:
        """Return whether it can be planned for and, if not, why."""
        said = f": {self.status.reason}" if self.status and self.status.reason else ""
        if self.status and not self.status.available:
            return Presence.LEFT, f"it is not available{said}"
        is_missed = self.place or self.stops or self.withdrawn
        if is_missed and self.keeps_talking and now.surely_after(self.located_at, timeout):
            if self.heard_at == self.located_at or now.surely_after(self.heard_at, timeout):
                return Presence.LOST, f"it was silent for {timeout:g} s"
            return Presence.LOST, f"it had no pose for {timeout:g} s{said}"
        if not self.place:
            source = " from its follower" if self.follows_route else ""
            return Presence.WAITING, f"no pose yet{source}{said}"
        if self.confirms_routes and now.surely_after(self.in_touch_at, timeout):
            return Presence.LOST, "it is heard, but does not confirm its route"
        return Presence.PRESENT, ""
