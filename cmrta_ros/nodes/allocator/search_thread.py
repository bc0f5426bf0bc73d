"""The mission's searches, in a thread of their own."""

import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from cmrta_ros.mission import Mission, PlanRequest, Proposal, commands, propose
from cmrta_ros.model import InputError


class SearchThread:
    """`wake` is called from that thread when a search has ended."""

    def __init__(self, mission: Mission, wake: Callable[[], object]) -> None:
        self._mission = mission
        self._wake = wake
        self._thread = ThreadPoolExecutor(1, "mission")
        self._search: tuple[PlanRequest, Future[Proposal | None]] | None = None

    def deliver_answer(self) -> None:
        if self._search and self._search[1].done():
            (request, outcome), self._search = self._search, None
            if error := outcome.exception():
                self._mission.apply(commands.FailSearch(request, reason_of(error)))
            else:
                self._mission.apply(commands.FinishSearch(request, outcome.result()))

    def start(self, request: PlanRequest) -> None:
        self._search = (request, self._thread.submit(propose, request))
        self._search[1].add_done_callback(lambda _: self._wake())

    def close(self) -> None:
        if self._search:
            self._search[0].cancelled.set()
        self._thread.shutdown()


def reason_of(error: BaseException) -> str:
    """Word the failure of a search. Any but an InputError is our fault, and its trace is wanted."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return f"the search failed with {error!r}"
