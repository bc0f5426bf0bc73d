"""Keep a robot to its grant, and say how far it has got."""

from cmrta_ros.following.backoff import Backoff
from cmrta_ros.following.driver import BASE_FAULT
from cmrta_ros.following.grants.path_driver import Hindrance, PathDriver
from cmrta_ros.following.grants.stall import StallTimer, TurnCheck
from cmrta_ros.following.grants.standstill import StandstillDetector
from cmrta_ros.following.grants.state import GrantState
from cmrta_ros.following.grants.stretch import Stretch
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, DrivingLimits, Grant, Outcome, ProgressStatus, Stop

# Metres from a goal within which an obstacle fails the stop, since no other way leads round it.
_GOAL_AREA = 1.0
# One noisy pose stops no robot. It has strayed after so many seconds beyond its margin, or at once
# beyond so many margins.
_STRAY_TIME = 0.09
_CLEAR_STRAY = 1.5
_MAX_STALLS = 2


class GrantDriver:
    """Drives the granted stretch by `path_driver`. A `Follower` calls it.

    Attributes:
        state: What the grants so far add up to.
        status: As in `GrantProgress`, but never "halted".
        is_moving: Whether the robot is being told to move.
    """

    def __init__(self, path_driver: PathDriver, limits: DrivingLimits) -> None:
        self.limits = limits
        self.state = GrantState()
        self.status: ProgressStatus = "following"
        self.is_moving = False
        self.path_driver = path_driver
        self._standstill = StandstillDetector()
        self._timer = StallTimer(path_driver, limits.turn_speed)
        self._check: TurnCheck | None = None
        self._backoff = Backoff()
        self._moved_at = 0.0
        self._outside_since: float | None = None
        # The heading that it has turned to since it last drove.
        self._faced: float | None = None

    @property
    def has_way_ahead(self) -> bool:
        """Whether it has anything to drive."""
        stretch = self._open_stretch()
        return bool(stretch and stretch.ahead)

    def fault(self, now: float) -> str:
        """Return why the robot cannot drive anywhere for now, or ""."""
        return self.path_driver.fault(now) or self._backoff.reason(now)

    def resume(self) -> None:
        """End the wait after a fault of the base."""
        self._backoff.end()

    def void(self) -> None:
        """Drive no more in this epoch, since nothing is held for a robot that is uncoordinated."""
        self.status = "strayed"

    def receive(self, grant: Grant) -> bool:
        """Return whether `grant`, which is for this follower, is accepted."""
        return self.state.receive(grant)

    def drive(self, stop: Stop | None, pose: Pose, now: float) -> Outcome | None:
        """Move on along the stretch. Return DONE while the robot is at `stop`, or its failure."""
        stretch = self._open_stretch()
        if not stretch or not self._track(stretch, pose, now):
            self.brake(pose, now)
            return None
        if stop and stop.pose.position != self.state.goal:
            stop = None
        seconds = now - self._moved_at if self.is_moving else 0.0
        if self._check:
            return self._check_base(self._check, stretch, stop, pose, now, seconds)
        hindrance: Hindrance | None = None
        if stretch.ahead:
            self._faced = None
            self._record_motion(now)
            hindrance = self.path_driver.follow(stretch, pose, now, self.state.uncoordinated)
        if not stretch.ahead and not (stop and self._turn_at(stop, pose, now)):
            if self.is_moving:
                self.halt()
                self._timer.reset()
                self._backoff.reset()
            return DONE if stop else None
        if self._timer.update(seconds, stretch.travelled, hindrance):
            reason = hindrance.reason if hindrance else ""
            self._check = TurnCheck(pose, self.limits.turn_speed, reason)
        return None

    def brake(self, pose: Pose, now: float) -> None:
        """Take one step of stopping or standing. A robot that is moved by hand strays too."""
        stretch, self._moved_at = self.state.stretch, now
        is_on_path = stretch and self.status != "strayed" and self._track(stretch, pose, now)
        may_steer = self.is_moving and is_on_path and stretch and stretch.ahead and not self._check
        if not (stretch and may_steer) or self.path_driver.brake(stretch, pose, now):
            self.halt()

    def halt(self) -> None:
        """Stand still at once."""
        if self.is_moving:
            self.is_moving, self._check = False, None
            self.path_driver.halt()

    def observe(self, pose: Pose, now: float, *, is_driven: bool) -> None:
        """Confirm a recall if the robot stands. `is_driven` says that some driver is moving it."""
        if is_driven or (self.state.recall and self.path_driver.may_move(now)):
            self._standstill.record_motion()
            return
        self._standstill.update(pose.position, now)
        if self.state.recall and self._standstill.is_standing:
            self.state.confirm_recall()
            self.status, self._outside_since = "following", None
            self._timer.reset()

    def _open_stretch(self) -> Stretch | None:
        """Return the stretch, unless the robot must stand until a recall has been confirmed."""
        return None if self.state.recall or self.status != "following" else self.state.stretch

    def _track(self, stretch: Stretch, pose: Pose, now: float) -> bool:
        """Advance along `stretch`. Return False if the robot has strayed from it."""
        margin = self.limits.margin
        distance = stretch.advance((pose.x, pose.y), margin)
        if distance <= margin:
            self._outside_since = None
            return True
        if self._outside_since is None:
            self._outside_since = now
        if distance > _CLEAR_STRAY * margin or now - self._outside_since >= _STRAY_TIME:
            self.status = "strayed"
            self._standstill.record_motion()
        return self.status != "strayed"

    def _record_motion(self, now: float) -> None:
        self.is_moving, self._moved_at = True, now

    def _turn_at(self, stop: Stop, pose: Pose, now: float) -> bool:
        """Turn to the heading of `stop`, if it has one. Return whether that goes on."""
        heading = stop.pose.yaw or 0.0
        if not stop.use_heading or self._faced == heading:
            return False
        self._record_motion(now)
        if self.path_driver.turn_to(heading, pose, now):
            self._faced = heading
        return self._faced != heading

    def _check_base(
        self,
        check: TurnCheck,
        stretch: Stretch,
        stop: Stop | None,
        pose: Pose,
        now: float,
        seconds: float,
    ) -> Outcome | None:
        """Take one step of `check`. Return the failure of `stop`, if that is what comes of it."""
        self._record_motion(now)
        if not check.step(self.path_driver, pose, now, seconds):
            return None
        self.halt()
        if not check.has_passed:
            hint = "it cannot turn on the spot either: is it wedged, or are its motors off?"
            self._backoff.begin(f"{check.reason}, and {hint}" if check.reason else BASE_FAULT, now)
            self._timer.reset()
            return None
        self._backoff.reset()
        # A fault of the base may have ended just before the first check.
        if self._timer.stalls < _MAX_STALLS:
            return None
        self._timer.reset()
        if stop and stretch.remaining <= _GOAL_AREA:
            where = f"stuck {stretch.remaining:.1f} m before the target"
            return Outcome("failed", ": ".join(filter(None, [where, check.reason])))
        self.status = "obstructed"
        return None
