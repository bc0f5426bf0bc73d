"""What a follower asks of whatever moves its robot. drivers/ has the implementations."""

from typing import Protocol

from cmrta_ros.model import Pose
from cmrta_ros.protocol import Outcome, Stop

BASE_FAULT = "its base does not move when told to: check its motors, its stop switch and cmd_vel"


class Driver(Protocol):
    """Moves the robot."""

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        """Move on towards `stop`. Called at every step until it gives an outcome, or `halt`."""

    def wait(self, pose: Pose, now: float) -> bool:
        """Stand, but make way for a robot that cannot pass. Return whether it is making way.

        Called at every step in place of `drive`, and ends a drive as `halt` does.
        """

    def halt(self) -> None:
        """Stand still. The next `drive` may be to the same stop or to another."""

    def fault(self, now: float) -> str:
        """Return why the robot cannot drive anywhere for now, or ""."""
