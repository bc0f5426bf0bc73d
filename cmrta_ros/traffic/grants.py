"""The allocator's side of the rules of msg/Grant.msg, for one run of one follower."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cmrta_ros.maps.polylines import as_points
from cmrta_ros.model import Point
from cmrta_ros.protocol import Grant, GrantProgress
from cmrta_ros.traffic.timed_path import TimedPath

# Seconds until a grant that is not confirmed is sent again. They double while the robot is silent.
_FIRST_RESEND_DELAY = 0.09
_LAST_RESEND_DELAY = 2.0


class GrantIssuer:
    """Numbers a robot's grants and points, and reads its progress. It begins with a recall.

    Args:
        numbers: Rise throughout the allocator's session, and give epochs and revisions.

    Attributes:
        is_confirmed: The robot has stopped for the latest recall, so it can be given points.
        progress: Its latest message.
    """

    def __init__(
        self, robot: str, session: int, follower_session: int, numbers: Iterator[int]
    ) -> None:
        self.follower_session = follower_session
        self.is_confirmed = False
        self.progress: GrantProgress | None = None
        self._numbers = numbers
        self._grant = Grant(robot, session, follower_session, next(numbers), next(numbers))
        # The number of the first point of the robot's path.
        self._first = 0
        self._is_unread = False
        self._resend_delay = _FIRST_RESEND_DELAY
        self._sent_at = -math.inf

    def receive(self, progress: GrantProgress) -> None:
        """Keep a message, unless it is late or from another run of the follower."""
        is_late = self.progress and progress.sequence <= self.progress.sequence
        if progress.session == self.follower_session and not is_late:
            self.progress, self._is_unread = progress, True
            self._resend_delay = _FIRST_RESEND_DELAY

    def take_progress(self) -> GrantProgress | None:
        """Return the latest message once, if it is of the present epoch."""
        progress, is_unread, self._is_unread = self.progress, self._is_unread, False
        epoch = self._grant.session, self._grant.epoch
        is_current = progress and (progress.grant_session, progress.epoch) == epoch
        return progress if is_unread and is_current else None

    def recall(self) -> None:
        """Begin a new epoch, unless the robot has yet to stop for this one."""
        if self.is_confirmed:
            self.is_confirmed, self._first, epoch = False, 0, next(self._numbers)
            self._revise(replace(self._grant, epoch=epoch, first=0, points=(), goal=None))

    def count_passed(self, progress: GrantProgress, held: int) -> int:
        """Return how many more of its `held` points the robot has reached."""
        count = min(max(0, progress.passed - self._first), held - 1)
        self._first += count
        return count

    def offer(self, path: TimedPath, goal: Point | None, uncoordinated: tuple[str, ...]) -> None:
        """Make the held part of `path` the robot's grant, if that tells it anything new."""
        grant = self._grant
        end = grant.first + len(grant.points)
        if (end, grant.goal, grant.uncoordinated) != (self._first + path.held, goal, uncoordinated):
            points = as_points(path.points[: path.held])
            grant = replace(grant, first=self._first, points=points)
            self._revise(replace(grant, goal=goal, uncoordinated=uncoordinated))

    def take_grant(self, now: float) -> Grant | None:
        """Return the grant if it is new, or if the robot seems to have missed it."""
        if self.is_confirmed and self.progress and self.progress.revision >= self._grant.revision:
            return None
        if now - self._sent_at < self._resend_delay:
            return None
        self._sent_at, self._resend_delay = now, min(2 * self._resend_delay, _LAST_RESEND_DELAY)
        return self._grant

    def _revise(self, grant: Grant) -> None:
        self._grant, self._sent_at = replace(grant, revision=next(self._numbers)), -math.inf
