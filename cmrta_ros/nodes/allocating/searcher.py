"""The mission's searches, in a thread of their own."""

import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from cmrta_ros.mission.planner import Proposal, propose
from cmrta_ros.mission.planning import Planning
from cmrta_ros.mission.request import Request
from cmrta_ros.model import InputError


class Searcher:
    """`wake` is called from that thread when a search has ended."""

    def __init__(self, planning: Planning, wake: Callable[[], object]) -> None:
        self._planning = planning
        self._wake = wake
        self._thread = ThreadPoolExecutor(1, "mission")
        self._search: tuple[Request, Future[Proposal | None]] | None = None

    def step(self) -> None:
        if self._search and self._search[1].done():
            (request, outcome), self._search = self._search, None
            if error := outcome.exception():
                self._planning.fail(request, reason_of(error))
            else:
                self._planning.answer(request, outcome.result())
        if started := self._planning.next_request():
            self._search = (started, self._thread.submit(propose, started))
            self._search[1].add_done_callback(lambda _: self._wake())

    def close(self) -> None:
        if self._search:
            self._search[0].stop.set()
        self._thread.shutdown()


def reason_of(error: BaseException) -> str:
    """Word the failure of a search. Any but an InputError is our fault, and its trace is wanted."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return f"the search failed with {error!r}"
