"""Which of a follower's two drivers moves its robot, and how far they have driven it."""

from cmrta_ros.following.driver import Driver
from cmrta_ros.following.grants.driver import GrantDriver
from cmrta_ros.following.odometry import Odometry
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Outcome, Stop


class Motion:
    """Passes a follower's moves to `driver`, or to the `GrantDriver` that takes its place.

    Attributes:
        grants: That one, while the robot is coordinated.
        is_moving: Whether the robot is being told to move.
    """

    def __init__(self, driver: Driver) -> None:
        self.grants: GrantDriver | None = None
        self.is_moving = False
        self._driver = driver
        self._odometry = Odometry()

    @property
    def metres(self) -> float:
        """How far the robot has driven."""
        return self._odometry.metres

    def use(self, grants: GrantDriver | None) -> bool:
        """Set `grants`. Return whether that is a change, for which the robot has been halted."""
        if grants is self.grants:
            return False
        self.halt()
        if self.grants:
            self.grants.void()
        self.grants = grants
        return True

    def fault(self, now: float) -> str:
        """Return why the robot cannot drive anywhere for now, or ""."""
        # The first also knows whether a person is using the robot's Nav2.
        return self._driver.fault(now) or (self.grants.fault(now) if self.grants else "")

    def measure(self, pose: Pose, now: float) -> None:
        """Count the way to `pose`."""
        self._odometry.update(pose.position, now, is_moving=self.is_moving)

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        """Take one step of `Driver.drive`."""
        outcome = self._driver.drive(stop, pose, now)
        self.is_moving = outcome is None
        if outcome:
            self._odometry.record_stop()
        return outcome

    def wait(self, pose: Pose, now: float) -> bool:
        """Take one step of `Driver.wait`."""
        if self.is_moving:
            self._odometry.record_stop()
        self.is_moving = self._driver.wait(pose, now)
        return self.is_moving

    def follow_grant(
        self, stop: Stop | None, pose: Pose, now: float, *, may_drive: bool
    ) -> Outcome | None:
        """Take one step of `GrantDriver.drive`, or of braking."""
        grants, outcome = self.grants, None
        assert grants
        if may_drive:
            outcome = grants.drive(stop, pose, now)
        else:
            grants.brake(pose, now)
        if self.is_moving and not grants.is_moving:
            self._odometry.record_stop()
        self.is_moving = grants.is_moving
        return outcome

    def interrupt(self) -> None:
        """Halt for a change of the order, unless a grant decides where the robot stops."""
        if not self.grants:
            self.halt()

    def halt(self) -> None:
        """Stand still until the next move."""
        if self.is_moving:
            self.is_moving = False
            self._odometry.record_stop()
            (self.grants or self._driver).halt()
