"""When to plan.

A search starts as soon as there is news, and starts over when more comes. So a burst of messages
makes one plan, and a lone message pays for no wait besides the search. News that keeps coming
stops cutting searches short after `max_plan_delay`.
"""

from cmrta_ros.mission.moment import Moment
from cmrta_ros.mission.settings import Settings

_LEAST_SECONDS_BETWEEN_REVIEWS = 1.0


class Schedule:
    """The news that no plan has answered yet.

    Attributes:
        afresh: The next plan gets the full time limit and needs no margin to be taken.
    """

    def __init__(self) -> None:
        self.afresh = False
        self._first_news: float | None = None
        self._last_news = 0.0
        self._answering_since: float | None = None
        self._answering_afresh = False
        self._review_wanted = False
        self._searched_at = Moment()

    @property
    def has_news(self) -> bool:
        return self._first_news is not None

    def note_news(self, now: Moment, *, afresh: bool = False) -> None:
        """Something has happened that the plan must answer."""
        if self._first_news is None:
            self._first_news = now.wall
        self._last_news = now.wall
        self.afresh |= afresh

    def note_chance(self) -> None:
        """Something has happened that a better plan might use."""
        self._review_wanted = True

    def is_review_due(self, now: Moment, settings: Settings) -> bool:
        if self._review_wanted:
            return now.possibly_after(self._searched_at, _LEAST_SECONDS_BETWEEN_REVIEWS)
        period = settings.review_period
        return period > 0 and now.surely_after(self._searched_at, period)

    def start(self, now: Moment) -> None:
        self._answering_since, self._answering_afresh = self._first_news, self.afresh
        self._first_news, self.afresh, self._review_wanted = None, False, False
        self._searched_at = now

    def should_start_over(self, now: Moment, settings: Settings) -> bool:
        return self.has_news and not self._is_overdue(now, settings)

    def start_over(self) -> None:
        if self._answering_since is not None:
            self._first_news = self._answering_since
        self.afresh |= self._answering_afresh

    def has_settled(self, now: Moment, settings: Settings) -> bool:
        is_quiet = now.wall - self._last_news >= settings.settle_time
        return is_quiet or self._is_overdue(now, settings)

    def _is_overdue(self, now: Moment, settings: Settings) -> bool:
        since = self._answering_since
        return since is not None and now.wall - since >= settings.max_plan_delay
