"""When to plan.

A search starts at a trigger, and starts over at the next. So a burst of messages makes one plan,
and a lone message pays for no wait besides the search. Triggers that keep coming stop cutting
searches short after `max_plan_delay`. Without a trigger, a review looks for a better plan now and
then, if the robots have drifted from the present one.

A large mission answers a small change with an interim plan, which needs no search. The search comes
afterwards, as a follow-up. Like a review, that gives way to any trigger.
"""

from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.follow_ups import FollowUps

_MIN_SECONDS_BETWEEN_REVIEWS = 1.0


class ReplanPolicy:
    """Keeps the triggers that no plan has answered yet.

    Attributes:
        from_scratch: The next plan gets the full time limit and needs no margin to be taken.
        follow_ups: Is to be told of each plan that is committed.
    """

    def __init__(self, context: Context) -> None:
        self.from_scratch = False
        self.follow_ups = FollowUps(context)
        self._context = context
        self._first_trigger: float | None = None
        self._last_trigger = 0.0
        self._answering_since: float | None = None
        self._answering_from_scratch = False
        self._has_drifted = False
        self._is_review_urgent = False
        self._searched_at = Timestamp()

    @property
    def is_triggered(self) -> bool:
        return self._first_trigger is not None

    @property
    def allows_interim_plan(self) -> bool:
        return self.is_triggered and self.follow_ups.allows_interim_plan

    @property
    def is_answering_from_scratch(self) -> bool:
        return self._answering_from_scratch

    def trigger(self, *, from_scratch: bool = False, is_by_map: bool = False) -> None:
        """Ask for a new plan, because something has happened that the present one must answer."""
        self.follow_ups.note_trigger(is_by_map=is_by_map)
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
        return not self.is_triggered and self.follow_ups.is_due(self._last_trigger)

    def start_search(self) -> None:
        """Record that a search is answering all triggers so far."""
        self.follow_ups.start_search(is_follow_up=self.is_follow_up_due())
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
        self.follow_ups.abort_search()

    def may_commit(self) -> bool:
        """Return whether the burst of triggers has ended, or has put the plan off long enough."""
        quiet_for = self._context.now.wall - self._last_trigger
        return quiet_for >= self._context.settings.settle_time or self._is_overdue()

    def _is_overdue(self) -> bool:
        since, context = self._answering_since, self._context
        return since is not None and context.now.wall - since >= context.settings.max_plan_delay
