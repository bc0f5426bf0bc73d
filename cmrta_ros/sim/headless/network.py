"""The network between the allocator and the robots."""

import heapq
import itertools
import random
from collections.abc import Callable, Iterable

from cmrta_ros.following.avoidance import Intent
from cmrta_ros.protocol import Grant, GrantProgress, Heartbeat, RobotState, RouteOrder

AllocatorMessage = RouteOrder | Grant | Heartbeat
Message = AllocatorMessage | RobotState | GrantProgress | Intent
# The allocator's address. A robot's is its name, which is never empty.
ALLOCATOR = ""
# Seconds. Times that differ by less are the same step.
TIME_TOLERANCE = 1e-6


class Network:
    """Carries messages between addresses, and loses, repeats and delays them at random.

    Attributes:
        loss: The probability that a message does not reach one of its recipients.
        duplication: The probability that it is sent to a recipient twice.
        max_jitter: The most seconds that are added to its latency, so that others overtake it.
        cannot_send: Addresses all of whose messages are lost.
        cannot_receive: Addresses to which all messages are lost.
    """

    def __init__(self, rng: random.Random, *, loss: float = 0.0) -> None:
        self.loss = loss
        self.duplication = 0.0
        self.max_jitter = 0.0
        self.cannot_send: set[str] = set()
        self.cannot_receive: set[str] = set()
        self._rng = rng
        self._receivers: dict[str, Callable[[Message, float], object]] = {}
        self._queue: list[tuple[float, int, Message, list[str]]] = []
        self._sequence = itertools.count()

    def connect(self, address: str, receive: Callable[[Message, float], object]) -> None:
        """Have `receive` called with each message that reaches `address`, and the time."""
        self._receivers[address] = receive

    def send(self, message: Message, sender: str, recipients: Iterable[str], due: float) -> None:
        """Queue a message, to arrive at the time `due` or, with jitter, later."""
        if sender in self.cannot_send:
            return
        draw = self._rng.random
        reached = [r for r in recipients if r in self._receivers and r not in self.cannot_receive]
        if self.duplication:
            reached += [recipient for recipient in reached if draw() < self.duplication]
        if self.loss:
            reached = [recipient for recipient in reached if draw() >= self.loss]
        if not self.max_jitter:
            heapq.heappush(self._queue, (due, next(self._sequence), message, reached))
            return
        for recipient in reached:
            # Most messages are nearly on time, and a few are very late.
            arrival = due + self.max_jitter * draw() ** 3
            heapq.heappush(self._queue, (arrival, next(self._sequence), message, [recipient]))

    def deliver(self, now: float) -> None:
        """Hand over all messages that have arrived by `now`, in their order of arrival."""
        while self._queue and self._queue[0][0] <= now + TIME_TOLERANCE:
            _, _, message, recipients = heapq.heappop(self._queue)
            for recipient in recipients:
                self._receivers[recipient](message, now)
