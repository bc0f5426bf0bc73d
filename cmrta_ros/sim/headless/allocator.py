"""The allocator of a simulation: a mission, its searches and its restarts, without a node."""

import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from cmrta_ros.mission import Mission, PlanRequest, Proposal, Settings, commands, events, propose
from cmrta_ros.model import InputError
from cmrta_ros.protocol import GrantProgress, RobotState
from cmrta_ros.sim.headless.network import TIME_TOLERANCE, AllocatorMessage, Message

# A search of few tasks makes about this many iterations in half a second on one core, and one of
# `_TASKS_AT_HALF_RATE` tasks half as many. The second half would gain little.
_ITERATIONS_PER_SECOND = 25
_TASKS_AT_HALF_RATE = 1_000
_MAX_ITERATIONS = 250

_OnRefusal = Callable[[InputError], object]


def with_iteration_limit(request: PlanRequest) -> PlanRequest:
    """Return the request with iterations in place of its time limit, so that it has one answer."""
    if request.settings.iterations:
        return request
    rate = _ITERATIONS_PER_SECOND / (1 + len(request.jobs) / _TASKS_AT_HALF_RATE)
    iterations = min(math.ceil(request.time_limit * rate), _MAX_ITERATIONS)
    settings = replace(request.settings, iterations=iterations)
    return replace(request, settings=settings, may_be_interim=False)


class SimulatedAllocator:
    """Runs a `Mission` in turns of `advance`, `receive` and `tick`, as the node does.

    Args:
        configuration: Commands that are applied at every start, as parameters are.
        on_event: Called with each event of the mission.

    Attributes:
        mission: The running mission or, while `is_running` is False, the one that was killed.
    """

    def __init__(
        self,
        settings: Settings,
        rng: random.Random,
        *,
        state_file: Path | None = None,
        configuration: Sequence[commands.Command] = (),
        on_event: Callable[[events.Event], object] = lambda _: None,
    ) -> None:
        self.configuration = list(configuration)
        self.on_event = on_event
        self.is_running = False
        self._settings = settings
        self._rng = rng
        self._state_file = state_file
        self._submitted: deque[tuple[commands.Command, _OnRefusal | None]] = deque()
        self._request: PlanRequest | None = None
        self._answer_at = 0.0

    def start(self) -> None:
        """Start a mission from the state file. Raises InputError if that cannot be used."""
        self.mission = Mission(
            self._settings, state_file=self._state_file, rng=self._rng, started_at=0.0
        )
        self.is_running, self._request = True, None
        for command in self.configuration:
            self.mission.apply(command)

    def kill(self) -> None:
        """Stop, and lose all that has not been stored."""
        if self.is_running:
            self.is_running = False
            self.mission.abort()

    def close(self) -> None:
        """Store the mission, and stop."""
        if self.is_running:
            self.is_running = False
            self.mission.close()

    def submit(self, command: commands.Command, *, on_refusal: _OnRefusal | None = None) -> None:
        """Have a command applied in the next turn. Like a latched message, it waits for a start.

        Without `on_refusal`, that turn raises the InputError of a command that is refused.
        """
        self._submitted.append((command, on_refusal))

    def stop_search(self) -> None:
        """Cut short the search that is under way or due. A signal handler may call it."""
        if self._request:
            self._request.cancelled.set()

    def advance(self, now: float) -> None:
        if self.is_running:
            self.mission.advance(now, now)

    def receive(self, message: Message, now: float) -> None:
        if self.is_running and isinstance(message, RobotState | GrantProgress):
            self.mission.apply(message)

    def tick(self, now: float) -> list[AllocatorMessage]:
        """End the turn, and return what is to be sent."""
        if not self.is_running:
            return []
        while self._submitted:
            self._apply(*self._submitted.popleft())
        outgoing = []
        for event in self.mission.tick():
            self.on_event(event)
            if isinstance(event, AllocatorMessage):
                outgoing.append(event)
            elif isinstance(event, events.SearchRequested):
                self._request = event.request
                self._answer_at = now + self.search_seconds(event.request)
        # A search runs only when its answer is due, so one that is replaced costs nothing.
        if self._request and now + TIME_TOLERANCE >= self._answer_at:
            self._answer(self._request)
        return outgoing

    def search_seconds(self, request: PlanRequest) -> float:
        """Return the simulated time that a search takes: its whole limit, as in the node."""
        return request.time_limit

    def search(self, request: PlanRequest) -> Proposal | None:
        """Return what `propose` makes of the request, in iterations and not by the clock."""
        return propose(with_iteration_limit(request))

    def _apply(self, command: commands.Command, on_refusal: _OnRefusal | None) -> None:
        try:
            self.mission.apply(command)
        except InputError as error:
            if on_refusal is None:
                raise
            on_refusal(error)

    def _answer(self, request: PlanRequest) -> None:
        try:
            proposal = self.search(request)
        except InputError as error:
            self.mission.apply(commands.FailSearch(request, str(error)))
        else:
            self.mission.apply(commands.FinishSearch(request, proposal))
        self._request = None
