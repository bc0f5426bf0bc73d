"""How much of a configured range a robot has used, from poses that are noisy and may jump."""

import math
from enum import Enum, auto
from typing import NamedTuple

from cmrta_ros.common.odometer import DEADBAND, JUMP_MARGIN, Odometer
from cmrta_ros.mission.fleet.motion import MotionModel
from cmrta_ros.model import Point
from cmrta_ros.protocol import OdometerReading

# A pose that comes back later than this has jumped anew.
_JUMP_MEMORY_SECONDS = 60.0


class PoseChange(Enum):
    """What explains a new pose: driving, a jump of the localisation, or the end of such a jump."""

    DRIVE = auto()
    JUMP = auto()
    JUMP_BACK = auto()


class _Jump(NamedTuple):
    shift: Point
    elapsed: float
    # What was counted for it, and is to be taken off if the pose comes back.
    metres: float

    def reverses(self, earlier: "_Jump") -> bool:
        (x, y), (last_x, last_y) = self.shift, earlier.shift
        is_recent = self.elapsed - earlier.elapsed <= _JUMP_MEMORY_SECONDS
        return is_recent and math.hypot(x + last_x, y + last_y) < math.hypot(last_x, last_y) / 2


class RangeCounter:
    """Counts by the robot's own odometer where it reports one, and otherwise by its poses.

    Attributes:
        driven: Metres so far.
        charged: Metres that chargers have added meanwhile.
        jumped_at: The `elapsed` time of the pose's latest jump, unless it has come back since.
        reading: What the robot's own odometer read at `position`, if it has one.
    """

    def __init__(
        self,
        driven: float = 0.0,
        position: Point | None = None,
        reading: OdometerReading | None = None,
        charged: float = 0.0,
    ) -> None:
        self.driven = driven
        self.charged = charged
        self.reading = reading
        self.jumped_at = -math.inf
        self._odometer = Odometer(position)
        self._last_jump: _Jump | None = None

    @property
    def position(self) -> Point | None:
        """Where the robot was when it had driven `driven`."""
        return self._odometer.position

    def reset(self) -> None:
        self.driven = self.charged = 0.0

    def add_charge(self, metres: float) -> None:
        self.charged += metres

    def end_leg(self) -> None:
        """Count up to the latest pose, so that the turn at a stop is not cut short."""
        self._odometer.flush()

    def update(
        self,
        position: Point,
        reading: OdometerReading | None,
        motion: MotionModel,
        *,
        elapsed: float,
        has_limit: bool,
    ) -> PoseChange:
        """Take the pose at time `elapsed`. Metres add up only while the range `has_limit`."""
        origin = self.position or position
        metres, is_jump = self._measure(position, reading, motion, has_limit=has_limit)
        metres = metres if has_limit else 0.0
        self.reading = reading
        self.driven += metres
        if not is_jump:
            return PoseChange.DRIVE
        shift = (position[0] - origin[0], position[1] - origin[1])
        # An odometer's own metres are real, whereas those taken from a wrong pose are not.
        jump = _Jump(shift, elapsed, 0.0 if reading else metres)
        earlier, self._last_jump = self._last_jump, jump
        if not (earlier and jump.reverses(earlier)):
            self.jumped_at = elapsed
            return PoseChange.JUMP
        self.jumped_at = -math.inf
        self._last_jump = jump._replace(metres=0.0)
        self.driven = max(0.0, self.driven - earlier.metres - jump.metres)
        return PoseChange.JUMP_BACK

    def _measure(
        self,
        position: Point,
        reading: OdometerReading | None,
        motion: MotionModel,
        *,
        has_limit: bool,
    ) -> tuple[float, bool]:
        """Return the metres driven since the last pose, and whether the pose has jumped."""
        origin, last = self.position, self.reading
        if origin is None:
            self._odometer = Odometer(position)
            return 0.0, False
        if reading and last and reading.session == last.session:
            metres = max(0.0, reading.metres - last.metres)
            self._odometer = Odometer(position)
            return metres, math.dist(origin, position) > metres + DEADBAND + JUMP_MARGIN
        if motion.stops and has_limit and (reading or motion.has_gap):
            unseen, is_jump = motion.distance_along_route(origin, position)
            self._odometer.restart_at(position, unseen)
        else:
            is_jump = self._odometer.update(position, max_distance=motion.reach)
        metres = self._odometer.take_metres()
        # A follower that has restarted may have driven some way before it was heard.
        return max(metres, reading.metres if reading and last else 0.0), is_jump
