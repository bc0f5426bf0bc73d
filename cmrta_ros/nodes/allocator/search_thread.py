"""The mission's searches, in threads of their own."""

import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor

from cmrta_ros.mission import Mission, PlanRequest, Proposal, commands, propose
from cmrta_ros.mission import events as mission_events
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.pause_gate import PauseGate


class SearchThread:
    """Runs each search that the mission asks for.

    Args:
        turn_gate: While it is closed, a search pauses, but not within its time limit.
        on_done: Is called from the search's thread.
    """

    def __init__(
        self, mission: Mission, turn_gate: PauseGate, on_done: Callable[[], object]
    ) -> None:
        self._mission = mission
        self._turn_gate = turn_gate
        self._on_done = on_done
        # With two, a search need not wait until the one that it replaces has noticed that.
        self._thread = ThreadPoolExecutor(2, "mission")
        self._search: tuple[PlanRequest, Future[Proposal | None]] | None = None

    def handle(self, events: Iterable[mission_events.Event]) -> None:
        """Start the search that one tick asks for, if it does."""
        for event in events:
            if isinstance(event, mission_events.SearchRequested):
                self._search = (event.request, self._thread.submit(self._propose, event.request))
                self._search[1].add_done_callback(lambda _: self._on_done())

    def deliver_result(self) -> None:
        """Answer the mission, if its search has ended."""
        if self._search and self._search[1].done():
            (request, future), self._search = self._search, None
            if error := future.exception():
                self._mission.apply(commands.FailSearch(request, describe_failure(error)))
            else:
                self._mission.apply(commands.FinishSearch(request, future.result()))

    def close(self) -> None:
        """Stop the search, and wait for the thread."""
        if self._search:
            self._search[0].cancelled.set()
        self._thread.shutdown()

    def _propose(self, request: PlanRequest) -> Proposal | None:
        with self._turn_gate.job():
            return propose(request)


def describe_failure(error: BaseException) -> str:
    """Return why a search failed. Any error but an InputError is a bug, so its trace is printed."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return f"the search failed with {error!r}"
