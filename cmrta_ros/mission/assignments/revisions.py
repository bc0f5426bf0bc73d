"""Which revision of its order each robot has been sent, and which it has confirmed."""

from dataclasses import dataclass

from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.protocol import RobotState

_RESEND_SECONDS = 1.0


@dataclass(slots=True)
class _Revision:
    sent_at: Timestamp
    # When the robot last showed that orders reach it.
    confirmed_at: Timestamp
    sent: int = 0
    confirmed: int = 0


class Revisions:
    """Numbers each robot's orders, and says which are due. Revision 0 is no order at all."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._robots: dict[str, _Revision] = {}
        self._outdated: set[str] = set()
        self._missed: set[str] = set()

    @property
    def outdated(self) -> frozenset[str]:
        """The robots whose next order is a new revision."""
        return frozenset(self._outdated)

    def add(self, robot: str) -> None:
        self._robots[robot] = _Revision(Timestamp(), self._context.now)

    def forget(self, robot: str) -> None:
        del self._robots[robot]
        self._outdated.discard(robot)
        self._missed.discard(robot)

    def sent(self, robot: str) -> int:
        return self._robots[robot].sent

    def confirmed(self, robot: str) -> int:
        return self._robots[robot].confirmed

    def all_sent(self) -> dict[str, int]:
        return {name: robot.sent for name, robot in self._robots.items() if robot.sent}

    def is_confirming(self, robot: str) -> bool:
        """Return whether the robot has shown within `robot_timeout` that orders reach it."""
        now, timeout = self._context.now, self._context.settings.robot_timeout
        return not now.surely_after(self._robots[robot].confirmed_at, timeout)

    def is_up_to_date(self, robot: str) -> bool:
        """Return whether the robot has confirmed an order that shows its present assignment."""
        revision = self._robots[robot]
        return 0 < revision.sent <= revision.confirmed and robot not in self._outdated

    def revise(self, robot: str) -> None:
        """Have a new revision sent."""
        self._outdated.add(robot)

    def revise_if_sent(self, robot: str) -> None:
        """Have a new revision sent, but no first one, which would empty an earlier run's route."""
        if self.sent(robot):
            self._outdated.add(robot)

    def confirm(self, state: RobotState) -> bool:
        """Read what a robot has taken in. Return whether it has just caught up."""
        context, revision = self._context, self._robots[state.name]
        before = revision.confirmed
        revision.confirmed = state.route_revision if state.route_session == context.session else 0
        if revision.confirmed > before or revision.confirmed >= revision.sent:
            revision.confirmed_at = context.now
        return before < revision.sent <= revision.confirmed

    def resend_if_missed(self, robot: str) -> None:
        revision, now = self._robots[robot], self._context.now
        if revision.confirmed < revision.sent and now.possibly_after(
            revision.sent_at, _RESEND_SECONDS
        ):
            self._missed.add(robot)

    def take_due(self) -> list[tuple[str, bool]]:
        """Return each robot that is due an order, and whether that is a new revision."""
        due = [(name, name in self._outdated) for name in sorted(self._outdated | self._missed)]
        self._outdated, self._missed = set(), set()
        return due

    def note_sent(self, robot: str, *, is_new: bool) -> None:
        revision = self._robots[robot]
        revision.sent += is_new
        revision.sent_at = self._context.now
