"""One robot of a mission."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum

from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.fleet.home import HomeTracker
from cmrta_ros.mission.fleet.range_counter import RangeCounter
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Pose, Robot
from cmrta_ros.protocol import OdometerReading, RobotProfile, RobotState

# Metres. Smaller moves may be the jitter of a robot that stands still.
MIN_MOVE = 0.1
# A route that takes all of the range must not be cut short by the noise of counting it.
_RANGE_TOLERANCE = 0.01
_NOTHING_STATED = RobotProfile()


class Presence(str, Enum):
    """Only a robot that is `PRESENT` is planned for."""

    WAITING = "waiting"  # for its first pose
    PRESENT = "present"
    LOST = "lost"
    LEFT = "left"


@dataclass(slots=True)
class RobotRecord:
    """What was configured for a robot, and what it last said. Only the `Fleet` changes it.

    Attributes:
        is_listed: It is named in the configuration, so the first plan waits for it.
        start: Its configured home, which outranks `home`.
        loaded: What counts against its configured capacity.
        absence: Why it is not present, or nothing.
        state: Its latest message, if it sends any.
        is_periodic: False when its pose comes from a source that is silent while it is parked.
        past_sessions: Those of its followers that have been replaced.
        stale_states: How many messages came from those since the present one began.
    """

    name: str
    heard_at: Timestamp
    located_at: Timestamp
    is_listed: bool = False
    configured: RobotProfile = _NOTHING_STATED
    start: Pose | None = None
    follows_route: bool = False
    home: HomeTracker = field(default_factory=HomeTracker)
    range_counter: RangeCounter = field(default_factory=RangeCounter)
    loaded: float = 0.0
    presence: Presence = Presence.WAITING
    absence: str = "no pose yet"
    state: RobotState | None = None
    pose: Pose | None = None
    is_periodic: bool = True
    past_sessions: RecentSet[int] = field(default_factory=lambda: RecentSet(8))
    stale_states: int = 0

    @property
    def is_present(self) -> bool:
        return self.presence is Presence.PRESENT

    @property
    def confirms_orders(self) -> bool:
        """Whether it keeps the rules of msg/Route.msg. A restored follower is taken to."""
        return self.follows_route and (self.state is None or self.state.session != 0)

    @property
    def is_working(self) -> bool:
        return self.state is not None and self.state.activity == "working"

    @property
    def stated(self) -> RobotProfile:
        """What it says of itself."""
        return self.state.profile if self.state else _NOTHING_STATED

    @property
    def profile(self) -> RobotProfile:
        """What it can still do: as it states, or else as configured, less what it has used."""
        left = self.configured.stated()
        for limit, used in (("range", self.range_counter.driven), ("capacity", self.loaded)):
            if limit in left:
                left[limit] = max(0.0, left[limit] - used)
        return replace(_NOTHING_STATED, **left | self.stated.stated())

    @property
    def drivable_metres(self) -> float:
        """How far it may still drive on a configured range. It watches a range that it states."""
        if self.configured.range is None or self.stated.range is not None:
            return math.inf
        return max(0.0, self.configured.range * (1 + _RANGE_TOLERANCE) - self.range_counter.driven)

    @property
    def odometer_limit(self) -> OdometerReading | None:
        """The reading of its own odometer at which `drivable_metres` are used up."""
        reading = self.range_counter.reading
        if reading is None or math.isinf(self.drivable_metres):
            return None
        return reading._replace(metres=reading.metres + self.drivable_metres)

    def distance_to(self, pose: Pose | None) -> float:
        """Return the metres in a straight line, or inf if either pose is not known."""
        return math.dist(self.pose.position, pose.position) if self.pose and pose else math.inf

    def speed(self, settings: Settings) -> float:
        return self.stated.speed or self.configured.speed or settings.speed

    def as_robot(self, pose: Pose, settings: Settings) -> Robot:
        """Return the model's robot at `pose`, with the settings for what its profile lacks."""
        values = self.profile.stated()
        values["speed"] = self.speed(settings)
        end = values.get("end", "start" if settings.return_to_start else "open")
        values["end"] = (self.start or self.home.pose or pose) if end == "start" else end
        return Robot(self.name, pose.x, pose.y, yaw=pose.yaw, **values)

    def is_stale(self, state: RobotState, now: Timestamp, timeout: float) -> bool:
        """Return whether `state` was overtaken by one that has been heard."""
        if not self.state or not state.session:
            return False
        if state.session == self.state.session:
            return 0 < state.sequence <= self.state.sequence
        # A past session's message is late, unless the one that replaced it was the late one.
        is_current_heard = not now.surely_after(self.heard_at, timeout / 2)
        return state.session in self.past_sessions and is_current_heard

    def check_presence(
        self, now: Timestamp, timeout: float, *, has_route: bool, is_confirming: bool
    ) -> tuple[Presence, str]:
        """Return what its presence and absence should now be.

        Args:
            has_route: It has stops, or may not know yet that it has lost some.
            is_confirming: It has shown within `timeout` that its orders reach it.
        """
        said = f": {self.state.reason}" if self.state and self.state.reason else ""
        if self.state and not self.state.available:
            return Presence.LEFT, f"it is not available{said}"
        is_expected = (self.pose or has_route) and self.is_periodic
        if is_expected and now.surely_after(self.located_at, timeout):
            if self.heard_at == self.located_at or now.surely_after(self.heard_at, timeout):
                return Presence.LOST, f"it was silent for {timeout:g} s"
            return Presence.LOST, f"it had no pose for {timeout:g} s{said}"
        if not self.pose:
            source = " from its follower" if self.follows_route else ""
            return Presence.WAITING, f"no pose yet{source}{said}"
        if self.confirms_orders and not is_confirming:
            return Presence.LOST, "it is heard, but does not confirm its route"
        return Presence.PRESENT, ""
