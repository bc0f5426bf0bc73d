"""Which of the allocator's messages to believe: rules 1 to 3 of Route.msg."""

import math

from cmrta_ros.protocol import Heartbeat, RouteOrder


class AllocatorSession:
    def __init__(self, robot: str) -> None:
        self.orders = RouteOrder(robot, session=0, revision=0)
        self._robot = robot
        self._session = 0
        self._last_sequence_of: dict[int, int] = {}
        self._listed_revision: int | None = None
        self._until = -math.inf

    def is_alive(self, now: float) -> bool:
        return now < self._until

    def orders_are_current(self, now: float) -> bool:
        return (
            self.is_alive(now)
            and self.orders.session == self._session
            and self._listed_revision is not None
            and self.orders.revision >= self._listed_revision
        )

    def receive_order(self, orders: RouteOrder, now: float) -> bool:
        """Keep `orders` and return True, unless they are late or repeated."""
        is_old = orders.session == self.orders.session and orders.revision <= self.orders.revision
        if is_old or not self._join(orders.session, now):
            return False
        self.orders = orders
        return True

    def receive_heartbeat(self, heartbeat: Heartbeat, now: float) -> None:
        is_old = heartbeat.sequence <= self._last_sequence_of.get(heartbeat.session, -1)
        if is_old or not self._join(heartbeat.session, now):
            return
        self._last_sequence_of[heartbeat.session] = heartbeat.sequence
        self._listed_revision = heartbeat.revisions.get(self._robot)
        self._until = now + heartbeat.timeout

    def _join(self, session: int, now: float) -> bool:
        if session == self._session:
            return True
        if session in self._last_sequence_of and self.is_alive(now):
            return False
        self._last_sequence_of.setdefault(session, -1)
        self._session, self._listed_revision, self._until = session, None, -math.inf
        return True
