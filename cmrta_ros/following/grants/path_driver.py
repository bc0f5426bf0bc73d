"""What a `GrantDriver` asks of whatever moves its robot. drivers/ has the implementations."""

from collections.abc import Collection
from typing import NamedTuple, Protocol

from cmrta_ros.following.grants.stretch import Stretch
from cmrta_ros.model import Pose


class Hindrance(NamedTuple):
    """What keeps a robot from driving on, in words, and whether that is a robot that will leave."""

    reason: str
    is_traffic: bool = False


class PathDriver(Protocol):
    """Moves the robot along a given path. One of its moves is called at each step, until `halt`.

    Attributes:
        top_speed: In metres per second.
        speed: The metres per second that the robot may be driving at now.
        stall_timeout: The seconds for which the robot may get no further.
        traffic_timeout: The same, while a robot that keeps to no grants is in its way.
    """

    top_speed: float
    speed: float
    stall_timeout: float
    traffic_timeout: float

    def follow(
        self, stretch: Stretch, pose: Pose, now: float, uncoordinated: Collection[str]
    ) -> Hindrance | None:
        """Move on along `stretch`, braking for the robots named. Return any known hindrance.

        Call `stretch.reach` on stopping at its end or at a corner.
        """

    def brake(self, stretch: Stretch, pose: Pose, now: float) -> bool:
        """Slow down without leaving `stretch`. Return whether it is time to `halt`."""

    def turn_to(self, heading: float, pose: Pose, now: float) -> bool:
        """Turn on the spot. Return whether the robot faces `heading`."""

    def halt(self) -> None:
        """Stand still."""

    def may_move(self, now: float) -> bool:
        """Return whether an earlier command may still move the robot in spite of `halt`."""

    def fault(self, now: float) -> str:
        """Return why the robot cannot drive anywhere for now, or ""."""
