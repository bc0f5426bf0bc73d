"""Getting to a stop, and waiting for the permit to work there."""

import math

from cmrta_ros.following.clock import MonotonicClock
from cmrta_ros.following.motion import Motion
from cmrta_ros.following.permits import Permits
from cmrta_ros.following.session import AllocatorSession
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome, Stop

# Metres. A robot that was moved further than this while it waited at a stop drives there again.
_MAX_DRIFT = 0.5


class StopApproach:
    """A step returns DONE when the work may begin, the outcome of a drive that failed, or None.

    Attributes:
        is_waiting: The robot stands for want of a permit.
        is_short_of_range: In the last step it stood because the stop is beyond its range.
    """

    def __init__(self, motion: Motion, allocator: AllocatorSession, clock: MonotonicClock) -> None:
        self.is_waiting = self.is_short_of_range = False
        self._motion = motion
        self._allocator = allocator
        self._clock = clock
        self._permits = Permits(allocator)
        self._arrived_at: Pose | None = None

    def update_permits(self) -> None:
        """Take in the allocator's latest order."""
        self._permits.update()

    def reset(self) -> None:
        """Forget any arrival, as for another stop."""
        self._arrived_at, self.is_waiting = None, False

    def drive(self, stop: Stop, pose: Pose) -> Outcome | None:
        """Take one step of an uncoordinated robot, which waits at the stop's standoff."""
        if self._arrived_at and math.dist(pose.position, self._arrived_at.position) > _MAX_DRIFT:
            self.reset()
        is_permitted = self._permits.allows(stop, self._clock.elapsed)
        self.is_waiting = not is_permitted and (
            self.is_waiting or self._permits.is_within_standoff(stop, pose.position)
        )
        if self.is_waiting:
            self.wait(pose)
        elif not (self._arrived_at or self._check_range(stop, pose)):
            self._motion.halt()
        elif not self._arrived_at and (outcome := self._motion.drive(stop, pose, self._clock.now)):
            if outcome.kind != "done":
                return outcome
            self._arrived_at = pose
        if not self._arrived_at:
            return None
        self.is_waiting = not is_permitted
        return DONE if is_permitted else None

    def wait(self, pose: Pose) -> None:
        """Take one step of an uncoordinated robot that stands, but makes way for others."""
        if self._motion.wait(pose, self._clock.now):
            self.reset()

    def follow_grant(self, stop: Stop | None, pose: Pose) -> Outcome | None:
        """Take one step of a coordinated robot, which drives all that it is granted."""
        is_paused = self._allocator.order.paused
        may_drive = self._check_range(stop, pose) and not is_paused
        outcome = self._motion.follow_grant(stop, pose, self._clock.now, may_drive=may_drive)
        if not stop or is_paused:
            return None
        if self._permits.allows(stop, self._clock.elapsed):
            self.is_waiting = False
            return outcome
        has_arrived = outcome == DONE
        self.is_waiting = not self._motion.is_moving and (
            self.is_waiting or has_arrived or self._permits.is_within_standoff(stop, pose.position)
        )
        return None if has_arrived else outcome

    def _check_range(self, stop: Stop | None, pose: Pose) -> bool:
        """Return whether the robot has the range to get to `stop`, or with none to move at all."""
        if limit := self._allocator.order.odometer_limit:
            distance = math.dist(pose.position, stop.pose.position) if stop else 0.0
            self.is_short_of_range = self._motion.metres + distance > limit.metres
        return not self.is_short_of_range
