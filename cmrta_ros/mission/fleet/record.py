"""One robot of a mission."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet.battery import CONSUMPTION_MARGIN, Battery
from cmrta_ros.mission.fleet.home import HomeTracker
from cmrta_ros.mission.fleet.range_counter import RangeCounter
from cmrta_ros.mission.settings import Settings
from cmrta_ros.model import Pose, Robot
from cmrta_ros.protocol import OdometerReading, RobotProfile, RobotState
from cmrta_ros.traffic import Space

HELD = "the operator holds it"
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


class Hold(NamedTuple):
    """The operator keeps a robot out of the plans: at `destination`, or else where it is."""

    destination: Pose | None = None


class Slot(NamedTuple):
    """A robot's place at a station, which it has from its permit until it has left.

    Attributes:
        number: Which of the station's slots, from 0.
        ticket: That of the permitted stop, or 0 once the robot has reported on it.
    """

    station: str
    number: int
    ticket: int


@dataclass(slots=True)
class RobotRecord:
    """What was configured for a robot, and what it last said. Only the `Fleet` changes it.

    Attributes:
        is_listed: It is named in the configuration, so the first plan waits for it.
        start: Its configured home, which outranks `home`.
        loaded: What counts against its configured capacity. An unload may take it below 0.
        charge_limit: The state of charge beyond which its battery has lately taken no charge.
        is_coordinated: It drives only where it has been granted the way.
        space: What it may have been granted, unless it has reported that it has left it.
        is_held_up: It is coordinated, and has no way to drive for now.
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
    charge_limit: float = 1.0
    hold: Hold | None = None
    slot: Slot | None = None
    is_coordinated: bool = False
    space: Space | None = None
    is_held_up: bool = False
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
    def is_charging(self) -> bool:
        return self.state is not None and self.state.activity == "charging"

    @property
    def understands(self) -> frozenset[str]:
        """Those of `EXTENSIONS` that its orders may use."""
        return self.state.understands if self.state else frozenset()

    @property
    def stated(self) -> RobotProfile:
        """What it says of itself."""
        return self.state.profile if self.state else _NOTHING_STATED

    @property
    def charges(self) -> bool:
        """Whether it is sent to chargers."""
        has_battery = 0 < (self._value("full_range") or 0) < math.inf
        return has_battery and "charge" in self.understands and bool(self._value("charge_rate"))

    @property
    def counts_range(self) -> bool:
        """Whether the metres that it drives are counted against a range."""
        if self.charges:
            return self._measured_level() is None
        return self._configured_limit("range") is not None

    @property
    def counts_load(self) -> bool:
        """Whether the loads that it takes are counted against a configured capacity."""
        return self._configured_limit("capacity") is not None

    @property
    def profile(self) -> RobotProfile:
        """What it can still do: as it states, or else as configured, less what it has used.

        The range of a robot that charges is that of its `battery` instead.
        """
        left = self.configured.stated()
        for name, used in (("range", self.range_counter.driven), ("capacity", self.loaded)):
            if (limit := self._configured_limit(name)) is not None:
                left[name] = max(0.0, limit - used)
        if self.stated.capacity is None and self.configured.capacity is not None:
            left.setdefault("full_capacity", self.configured.capacity)
        return replace(_NOTHING_STATED, **left | self.stated.stated())

    @property
    def task_load(self) -> float:
        """The load on board from tasks without a drop-off, as far as its capacity tells."""
        left, full = (profile := self.profile).capacity, profile.full_capacity
        return max(0.0, full - left) if left is not None and full and full < math.inf else 0.0

    @property
    def loaded_when_empty(self) -> float:
        """What `loaded` is after an unload."""
        limit, full = self.configured.capacity, self._value("full_capacity")
        return min(0.0, limit - full) if limit is not None and full and full < math.inf else 0.0

    @property
    def counted_level(self) -> float:
        """The metres in the battery of a robot that charges, by count. They may be below 0."""
        counter, limit = self.range_counter, self.configured.range
        at_first = min(math.inf if limit is None else limit, self._value("full_range") or 0.0)
        return at_first + counter.charged - counter.driven * (1 + CONSUMPTION_MARGIN)

    @property
    def drivable_metres(self) -> float:
        """How far it may still drive on a configured range, unless it states one or charges."""
        limit = self._configured_limit("range")
        if limit is None or self.stated.range is not None or self.charges:
            return math.inf
        return max(0.0, limit * (1 + _RANGE_TOLERANCE) - self.range_counter.driven)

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

    def has_just_jumped(self, context: Context) -> bool:
        """Return whether its pose has jumped within `robot_timeout`, and so may well be wrong."""
        return context.now.elapsed - self.range_counter.jumped_at < context.settings.robot_timeout

    def speed(self, settings: Settings) -> float:
        return self.stated.speed or self.configured.speed or settings.speed

    def battery(self, settings: Settings) -> Battery | None:
        """Return its battery as it is now, or None if it does not charge."""
        if not self.charges:
            return None
        full, measured = self._value("full_range") or 0.0, self._measured_level()
        share = self._value("battery_reserve")
        return Battery(
            level=min(max(0.0, self.counted_level if measured is None else measured), full),
            full=full,
            limit=full * self.charge_limit,
            reserve=full * (settings.battery_reserve if share is None else share),
            charge_rate=self._value("charge_rate") or 0.0,
            is_measured=measured is not None,
        )

    def state_of_charge(self, settings: Settings) -> float | None:
        """Return the share of a full battery that is left, as measured or counted, if known."""
        if battery := self.battery(settings):
            return battery.state_of_charge
        return self.state.state_of_charge if self.state else None

    def as_robot(self, pose: Pose, settings: Settings) -> Robot:
        """Return the model's robot at `pose`, with the settings for what its profile lacks.

        The ranges of one that charges are without its reserve. No other has a `full_range`.
        """
        values = self.profile.stated()
        values["speed"] = self.speed(settings)
        end = values.get("end", "start" if settings.return_to_start else "open")
        values["end"] = (self.start or self.home.pose or pose) if end == "start" else end
        if battery := self.battery(settings):
            values |= {"range": battery.range, "full_range": battery.full_range}
        else:
            values |= {"full_range": None, "charge_rate": None}
        # One may be stated and the other configured, so that they have not been checked together.
        if "full_capacity" in values and values.get("capacity", math.inf) < math.inf:
            values["full_capacity"] = max(values["full_capacity"], values["capacity"])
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

    def _value(self, name: str) -> float | None:
        """Return a number of its profile: as stated, or else as configured."""
        stated: float | None = getattr(self.stated, name)
        return getattr(self.configured, name) if stated is None else stated

    def _configured_limit(self, name: str) -> float | None:
        """Return its configured "range" or "capacity", which is by default the full one."""
        limit: float | None = getattr(self.configured, name)
        return getattr(self.configured, f"full_{name}") if limit is None else limit

    def _measured_level(self) -> float | None:
        """Return the metres in the battery of a robot that charges, if it says."""
        full, stated = self._value("full_range") or 0.0, self.stated
        if self.state and self.state.state_of_charge is not None:
            return self.state.state_of_charge * full
        if stated.range is None or math.isinf(stated.range):
            return None
        return stated.range + (stated.battery_reserve or 0.0) * full
