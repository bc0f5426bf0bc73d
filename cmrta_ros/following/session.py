"""Which of the allocator's messages to accept: rules 1 to 3 of Route.msg."""

import math

from cmrta_ros.protocol import Heartbeat, RouteOrder


class AllocatorSession:
    """One robot's view of the allocator. It drops late, repeated and superseded messages.

    Attributes:
        order: The latest that was accepted. Empty at first.
        session: That of the present allocator, or 0 before any is heard.
    """

    def __init__(self, robot: str) -> None:
        self.order = RouteOrder(robot, session=0, revision=0)
        self._robot = robot
        self.session = 0
        self._last_sequence_of: dict[int, int] = {}
        self._listed_revision: int | None = None
        self._expiry = -math.inf

    def is_alive(self, now: float) -> bool:
        """Return whether the latest heartbeat has yet to time out."""
        return now < self._expiry

    def is_order_current(self, now: float) -> bool:
        """Return whether a live heartbeat confirms that `order` is the allocator's latest."""
        return (
            self.is_alive(now)
            and self.order.session == self.session
            and self._listed_revision is not None
            and self.order.revision >= self._listed_revision
        )

    def receive_order(self, order: RouteOrder, now: float) -> bool:
        """Keep `order` and return True, unless it is late or repeated."""
        is_old = order.session == self.order.session and order.revision <= self.order.revision
        if is_old or not self._join(order.session, now):
            return False
        self.order = order
        return True

    def receive_heartbeat(self, heartbeat: Heartbeat, now: float) -> None:
        """Extend the session by the heartbeat's timeout, unless that is late or repeated."""
        is_old = heartbeat.sequence <= self._last_sequence_of.get(heartbeat.session, -1)
        if is_old or not self._join(heartbeat.session, now):
            return
        self._last_sequence_of[heartbeat.session] = heartbeat.sequence
        self._listed_revision = heartbeat.revisions.get(self._robot)
        self._expiry = now + heartbeat.timeout

    def _join(self, session: int, now: float) -> bool:
        """Switch to `session` and return True, unless a later session is still alive."""
        if session == self.session:
            return True
        if session in self._last_sequence_of and self.is_alive(now):
            return False
        self._last_sequence_of.setdefault(session, -1)
        self.session, self._listed_revision, self._expiry = session, None, -math.inf
        return True
