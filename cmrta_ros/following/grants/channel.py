"""When a follower is coordinated, and what it tells the allocator of its grant."""

from cmrta_ros.following.grants.driver import GrantDriver
from cmrta_ros.following.session import AllocatorSession
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Grant, GrantProgress, ProgressStatus


class GrantChannel:
    """One follower's exchange of grants and progress with the allocator.

    Args:
        session: The follower's.
    """

    def __init__(
        self, robot: str, session: int, allocator: AllocatorSession, driver: GrantDriver
    ) -> None:
        self.driver = driver
        self._robot = robot
        self._session = session
        self._allocator = allocator
        self._order_at_last_grant: object = None
        self._sequence = 0
        self._last_reported: tuple[object, ...] = ()

    @property
    def is_coordinated(self) -> bool:
        """Whether the latest order says so, or the present allocator has sent a grant since."""
        order = self._allocator.order
        is_present = self.driver.state.session == self._allocator.session
        return order.is_coordinated or (is_present and order is self._order_at_last_grant)

    def receive(self, grant: Grant) -> bool:
        """Pass `grant` to the driver, if it is meant for it. Return whether it was accepted."""
        addressed = grant.robot, grant.follower_session, grant.session
        is_own = addressed == (self._robot, self._session, self._allocator.session)
        if not (is_own and self.driver.receive(grant)):
            return False
        self._order_at_last_grant = self._allocator.order
        return True

    def has_progress_changed(self, *, is_halted: bool) -> bool:
        """Return whether the next message would differ from the last in more than the pose."""
        return self._discrete_progress(is_halted) != self._last_reported

    def next_progress(self, pose: Pose, *, is_halted: bool) -> GrantProgress:
        """Return the next message for the allocator."""
        self._last_reported = epoch, revision, passed, status = self._discrete_progress(is_halted)
        self._sequence += 1
        return GrantProgress(
            self._robot,
            self._session,
            self._sequence,
            pose,
            self.driver.limits,
            grant_session=epoch[0],
            epoch=epoch[1],
            revision=revision,
            passed=passed,
            status=status,
        )

    def _discrete_progress(
        self, is_halted: bool
    ) -> tuple[tuple[int, int], int, int, ProgressStatus]:
        state, status = self.driver.state, self.driver.status
        # Each allocator counts its revisions anew.
        revision = state.revision if state.session == self._allocator.session else 0
        # Only a recall ends the other two, so the allocator must hear of them.
        if is_halted and status == "following":
            status = "halted"
        return state.epoch, revision, state.passed, status
