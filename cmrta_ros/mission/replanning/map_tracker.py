"""Which map the present plan and the request that is out were made on."""

from typing import NamedTuple

from cmrta_ros.mission.context import Context
from cmrta_ros.mission.planner import PlanRequest, Proposal
from cmrta_ros.model import Metric


class _Answer(NamedTuple):
    """A request, its proposal, and the mission's metric when the request was made."""

    request: PlanRequest
    proposal: Proposal
    metric: Metric | None


class MapTracker:
    """Tells whether the present plan, or the answer to a request, is of an older map.

    It keeps such an answer while its routes are being laid on the present map. It compares the
    mission's own metrics: that of a request may be another, with the closures.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._planned: Metric | None = None
        self._requested: Metric | None = None
        self._outdated: _Answer | None = None

    @property
    def has_new_map(self) -> bool:
        """Whether the map has changed since the present plan was asked for."""
        return self._context.metric is not self._planned

    @property
    def may_move_answer(self) -> bool:
        """Whether the map has changed since the request, which is not itself for moving an answer.

        An answer is moved only once, or a busy map could put every plan off.
        """
        return self._context.metric is not self._requested and not self._outdated

    def note_request(self) -> None:
        """Record that a search is asked for on the present map."""
        self._requested, self._outdated = self._context.metric, None

    def note_move(self, request: PlanRequest, proposal: Proposal) -> None:
        """Record that the routes of this answer are asked for on the present map."""
        self._outdated = _Answer(request, proposal, self._requested)
        self._requested = self._context.metric

    def undo_move(self) -> tuple[PlanRequest, Proposal] | None:
        """Go back to the answer that was being moved, if any, and return it."""
        if not self._outdated:
            return None
        request, proposal, self._requested = self._outdated
        return request, proposal

    def note_commit(self) -> Proposal | None:
        """Record that the request's answer is the plan. Return the proposal that it has moved."""
        outdated, self._outdated, self._planned = self._outdated, None, self._requested
        return outdated.proposal if outdated else None
