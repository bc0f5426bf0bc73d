"""When to plan.

A search starts at a trigger, and starts over at the next. So a burst of messages makes one plan,
and a lone message pays for no wait besides the search. Triggers that keep coming stop cutting
searches short after `max_plan_delay`. Without a trigger, a review looks for a better plan now and
then, if the robots have drifted from the present one.

A large mission answers a small change with an interim plan, which needs no search. The search comes
afterwards, as a follow-up. Like a review, that gives way to any trigger.
"""

from collections.abc import Callable

from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context

_MIN_SECONDS_BETWEEN_REVIEWS = 1.0
# While changes keep coming, or after those of the map that leave the routes much as they were.
_SECONDS_BETWEEN_FOLLOW_UPS = 10.0
# Changes may come so fast that no follow-up ends, and insertion alone slowly spoils a plan.
_MAX_INTERIM_PLANS = 50
_MIN_FOLLOW_UP_SHARE = 1 / 4


class ReplanPolicy:
    """Keeps the triggers that no plan has answered yet.

    Attributes:
        from_scratch: The next plan gets the full time limit and needs no margin to be taken.
        follow_up_share: What a follow-up gets of its time limit, so that it fits between triggers.
    """

    def __init__(self, context: Context) -> None:
        self.from_scratch = False
        self.follow_up_share = 1.0
        self._context = context
        self._first_trigger: float | None = None
        self._last_trigger = 0.0
        self._answering_since: float | None = None
        self._answering_from_scratch = False
        self._has_drifted = False
        self._is_review_urgent = False
        self._searched_at = self._fully_planned_at = Timestamp()
        self._interim_plans = 0
        self._owes_follow_up = self._is_following_up = False
        # More than a few cells of the map has changed since the last plan that was searched for.
        self._has_changed_much = False

    @property
    def is_triggered(self) -> bool:
        return self._first_trigger is not None

    @property
    def allows_interim_plan(self) -> bool:
        return self.is_triggered and self._interim_plans < _MAX_INTERIM_PLANS

    def trigger(self, *, from_scratch: bool = False, is_by_map: bool = False) -> None:
        """Ask for a new plan, because something has happened that the present one must answer."""
        self._has_changed_much |= not is_by_map
        self._last_trigger = self._context.now.wall
        if self._first_trigger is None:
            self._first_trigger = self._last_trigger
        self.from_scratch |= from_scratch

    def note_drift(self) -> None:
        """Record that something has changed by degrees, so that a review may pay."""
        self._has_drifted = True

    def hasten_review(self) -> None:
        """Have the next review within a second, as when a robot has run out of work."""
        self._is_review_urgent = True

    def is_review_due(self) -> bool:
        now, period = self._context.now, self._context.settings.review_period
        if not self._has_drifted:
            return False
        if self._is_review_urgent:
            return now.possibly_after(self._searched_at, _MIN_SECONDS_BETWEEN_REVIEWS)
        return period > 0 and now.surely_after(self._searched_at, period)

    def is_follow_up_due(self) -> bool:
        """Return whether the search that an interim plan has left out is to be made now."""
        if not self._owes_follow_up or self.is_triggered:
            return False
        now = self._context.now
        # One that began at once would mostly be cut short in a stream, and slow its answers down.
        is_calm = now.wall - self._last_trigger >= _MIN_SECONDS_BETWEEN_REVIEWS
        is_old = now.possibly_after(self._fully_planned_at, _SECONDS_BETWEEN_FOLLOW_UPS)
        return is_old or (is_calm and self._has_changed_much)

    def note_interim_plan(self, has_changed_much: Callable[[], bool]) -> None:
        """Record that one has been committed. The callback, which is slow, compares its routes."""
        self._interim_plans += 1
        self._owes_follow_up = True
        self._has_changed_much = self._has_changed_much or has_changed_much()

    def note_full_plan(self) -> None:
        """Record that a plan has been committed for which there was a search."""
        if self._is_following_up:
            self.follow_up_share = min(1.0, 2 * self.follow_up_share)
        self._interim_plans, self._fully_planned_at = 0, self._context.now
        self._owes_follow_up = False
        self._has_changed_much &= self.is_triggered

    def start_search(self) -> None:
        """Record that a search is answering all triggers so far."""
        self._is_following_up = self.is_follow_up_due()
        self._owes_follow_up &= not self._is_following_up
        self._answering_since, self._answering_from_scratch = self._first_trigger, self.from_scratch
        self._first_trigger = None
        self.from_scratch = self._is_review_urgent = self._has_drifted = False
        self._searched_at = self._context.now

    def should_abort_search(self) -> bool:
        return self.is_triggered and not self._is_overdue()

    def abort_search(self) -> None:
        """Take back the triggers that the search was to answer."""
        if self._answering_since is not None:
            self._first_trigger = self._answering_since
        self.from_scratch |= self._answering_from_scratch
        if self._is_following_up:
            self.follow_up_share = max(_MIN_FOLLOW_UP_SHARE, self.follow_up_share / 2)

    def may_commit(self) -> bool:
        """Return whether the burst of triggers has ended, or has put the plan off long enough."""
        quiet_for = self._context.now.wall - self._last_trigger
        return quiet_for >= self._context.settings.settle_time or self._is_overdue()

    def _is_overdue(self) -> bool:
        since, context = self._answering_since, self._context
        return since is not None and context.now.wall - since >= context.settings.max_plan_delay
