"""When to make the search that an interim plan has left out, and for how long."""

from collections.abc import Callable

from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context

# One that began at once would mostly be cut short in a stream, and slow its answers down.
_SECONDS_OF_CALM = 1.0
# While changes keep coming, or after those of the map that leave the routes much as they were.
_SECONDS_BETWEEN_FOLLOW_UPS = 10.0
# Changes may come so fast that no follow-up ends, and insertion alone slowly spoils a plan.
_MAX_INTERIM_PLANS = 50
_MIN_SHARE = 1 / 4


class FollowUps:
    """Counts the interim plans since the last plan that was searched for.

    Attributes:
        share: What a follow-up gets of its time limit, so that it fits between triggers.
    """

    def __init__(self, context: Context) -> None:
        self.share = 1.0
        self._context = context
        self._fully_planned_at = Timestamp()
        self._interim_plans = 0
        self._is_owed = self._is_running = False
        # Since the last full plan, a trigger was not the map's, or a route has changed much.
        self._is_worth_a_search = False

    @property
    def allows_interim_plan(self) -> bool:
        return self._interim_plans < _MAX_INTERIM_PLANS

    def is_due(self, last_trigger: float) -> bool:
        """Return whether one is to begin, given the wall time of the last trigger."""
        now = self._context.now
        is_calm = now.wall - last_trigger >= _SECONDS_OF_CALM
        is_old = now.possibly_after(self._fully_planned_at, _SECONDS_BETWEEN_FOLLOW_UPS)
        return self._is_owed and (is_old or (is_calm and self._is_worth_a_search))

    def note_trigger(self, *, is_by_map: bool) -> None:
        self._is_worth_a_search |= not is_by_map

    def note_interim_plan(self, has_changed_much: Callable[[], bool]) -> None:
        """Record that one has been committed. The callback, which is slow, compares its routes."""
        self._interim_plans += 1
        self._is_owed = True
        self._is_worth_a_search = self._is_worth_a_search or has_changed_much()

    def note_full_plan(self, *, is_triggered: bool) -> None:
        """Record that routes have been committed for which there was a search."""
        if self._is_running:
            self.share = min(1.0, 2 * self.share)
        self._interim_plans, self._fully_planned_at = 0, self._context.now
        self._is_owed = False
        self._is_worth_a_search &= is_triggered

    def start_search(self, *, is_follow_up: bool) -> None:
        self._is_running = is_follow_up
        self._is_owed &= not is_follow_up

    def abort_search(self) -> None:
        if self._is_running:
            self.share = max(_MIN_SHARE, self.share / 2)
