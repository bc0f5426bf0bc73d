"""The loop that steps an allocator, a fleet and the network between them."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from cmrta_ros.protocol import Heartbeat
from cmrta_ros.sim.headless.fleet import SimulatedFleet
from cmrta_ros.sim.headless.network import (
    ALLOCATOR,
    TIME_TOLERANCE,
    AllocatorMessage,
    Message,
    Network,
)
from cmrta_ros.sim.headless.robot import SimulatedRobot

# Steps a second, and seconds between a robot's states if nothing changes, as in the follower node.
DEFAULT_RATE = 20.0
STATE_PERIOD = 0.2


class OrderSource(Protocol):
    """The allocator's side of the network."""

    def advance(self, now: float) -> None:
        """Begin a turn."""

    def receive(self, message: Message, now: float) -> None:
        """Take a robot's state or progress."""

    def tick(self, now: float) -> Sequence[AllocatorMessage]:
        """End the turn, and return what is to be sent."""


class Simulation:
    """A clock that starts at 0 and makes `rate` steps a second, as fast as they can be computed.

    Attributes:
        now: The time of the latest step.
    """

    def __init__(
        self,
        allocator: OrderSource,
        robots: Iterable[SimulatedRobot],
        network: Network,
        *,
        rate: float = DEFAULT_RATE,
    ) -> None:
        self.fleet = SimulatedFleet(robots, network)
        self.network = network
        self.now = 0.0
        self._allocator = allocator
        self._rate = rate
        self._steps = 0
        self._next_states = -math.inf
        self._scheduled: list[tuple[float, int, Callable[[], object]]] = []
        self._sequence = itertools.count()
        network.connect(ALLOCATOR, allocator.receive)

    @property
    def has_scheduled_actions(self) -> bool:
        return bool(self._scheduled)

    def schedule(self, time: float, action: Callable[[], object]) -> None:
        """Call `action` once the clock has reached `time`, before the step that follows."""
        heapq.heappush(self._scheduled, (time, next(self._sequence), action))

    def step(self) -> None:
        """Do what is scheduled, and give one turn to the robots and then one to the allocator."""
        while self._scheduled and self._scheduled[0][0] <= self.now + TIME_TOLERANCE:
            heapq.heappop(self._scheduled)[2]()
        self._steps += 1
        now = self.now = self._steps / self._rate
        self._allocator.advance(now)
        self.fleet.step(now, 1 / self._rate)
        self._send_states()
        self.network.deliver(now)
        self.send(self._allocator.tick(now))
        self.network.deliver(now)

    def run(self, seconds: float) -> None:
        """Step through `seconds` of simulated time."""
        for _ in range(round(seconds * self._rate)):
            self.step()

    def run_until(self, condition: Callable[[], object], *, within: float = 600.0) -> None:
        """Step until `condition` holds. Raises TimeoutError after `within` simulated seconds."""
        deadline = self.now + within
        while not condition():
            if self.now > deadline:
                raise TimeoutError(f"not within {within:g} simulated seconds")
            self.step()

    def send(self, messages: Iterable[AllocatorMessage]) -> None:
        """Send from the allocator: an order or a grant to its robot, and a heartbeat to all."""
        for message in messages:
            recipients = self.fleet.robots if isinstance(message, Heartbeat) else [message.robot]
            self.network.send(message, ALLOCATOR, recipients, self.now)

    def _send_states(self) -> None:
        is_due = self.now + TIME_TOLERANCE >= self._next_states
        if is_due:
            self._next_states = self.now + STATE_PERIOD
        for robot in self.fleet.living():
            if state := robot.next_state(only_if_changed=not is_due):
                self.network.send(state, robot.name, [ALLOCATOR], self.now)
            if progress := robot.next_progress(only_if_changed=state is None):
                self.network.send(progress, robot.name, [ALLOCATOR], self.now)
