"""A mission, its robots and the network between them, stepped on a made-up clock."""

import heapq
import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.missions.robot import PointRobot
from cmrta_ros.mission import (
    Mission,
    PlanRequest,
    Proposal,
    Settings,
    TaskView,
    commands,
    events,
    propose,
)
from cmrta_ros.model import Metric, Pose
from cmrta_ros.protocol import Heartbeat, RobotProfile, RobotState, RouteOrder

Message = RobotState | RouteOrder | Heartbeat


@dataclass
class Network:
    """Loses, delays and repeats messages. Those of `muted` and to `deafened` robots all go."""

    chance: random.Random
    loss: float = 0.0
    repeats: float = 0.0
    most_delay: float = 0.0
    muted: set[str] = field(default_factory=set)
    deafened: set[str] = field(default_factory=set)
    _queue: list[tuple[float, int, str, Message]] = field(default_factory=list)
    _order: Iterator[int] = field(default_factory=itertools.count)

    def send(self, robot: str, message: Message, now: float) -> None:
        if robot in (self.muted if isinstance(message, RobotState) else self.deafened):
            return
        for _ in range(1 + (self.chance.random() < self.repeats)):
            if self.chance.random() >= self.loss:
                arrival = now + self.most_delay * self.chance.random() ** 3
                heapq.heappush(self._queue, (arrival, next(self._order), robot, message))

    def arrivals(self, now: float) -> Iterator[tuple[str, Message]]:
        while self._queue and self._queue[0][0] <= now:
            yield heapq.heappop(self._queue)[2:]


class World:
    """Each `step` is one turn of the robots and one of the allocator.

    Attributes:
        search_steps: How many steps pass before a search is answered.
        on_orders: Called with whatever the allocator sends to a robot.
        clock_offset: Moves the allocator's clock against the wall, as a simulator can.
    """

    last_request: PlanRequest

    def __init__(
        self,
        settings: Settings,
        *,
        seed: int = 0,
        step_seconds: float = 0.25,
        state_file: Path | None = None,
        metric: Metric | None = None,
    ) -> None:
        self.chance = random.Random(seed)
        self.network = Network(self.chance)
        self.tasks: dict[str, TaskView] = {}
        self.robots: dict[str, PointRobot] = {}
        self.now = 1.0
        self.clock_offset = 0.0
        self.search_steps = 0
        self.on_orders: Callable[[RouteOrder], object] = lambda _: None
        self._settings = settings
        self._seconds = step_seconds
        self._state_file = state_file
        self._metric = metric
        self._configured: dict[str, RobotProfile] = {}
        self.start_allocator()

    def add_robot(
        self, name: str, x: float, y: float, profile: RobotProfile | None = None
    ) -> PointRobot:
        self.robots[name] = PointRobot(name, Pose(x, y), self.chance, profile or RobotProfile())
        return self.robots[name]

    def configure_robot(self, name: str, profile: RobotProfile) -> None:
        """Set a robot's parameters on the allocator, as a parameter file does at every start."""
        self._configured[name] = profile
        self.mission.apply(commands.ConfigureRobot(name, profile, None))

    def start_allocator(self) -> None:
        self.mission = Mission(self._settings, state_file=self._state_file, rng=self.chance)
        if self._metric:
            self.mission.apply(commands.SetMetric(self._metric))
        for name, profile in self._configured.items():
            self.mission.apply(commands.ConfigureRobot(name, profile, None))
        self.is_up = True
        self._search: tuple[PlanRequest, Proposal | None] | None = None
        self._search_age = 0

    def kill_allocator(self) -> None:
        """Lose all that has not been stored."""
        self.mission.abort()
        self.is_up = False

    def step(self, *, die_before_saving: bool = False) -> None:
        self.now += self._seconds
        for name, robot in self.robots.items():
            if robot.is_alive:
                self.network.send(name, robot.step(self.now, self._seconds), self.now)
        if self.is_up:
            self.mission.advance(self.now + self.clock_offset, self.now)
        self._deliver()
        if self.is_up and die_before_saving:
            self.kill_allocator()
        elif self.is_up:
            self._search_age += 1
            self.commit()
            if self._search and self._search_age >= self.search_steps:
                self.mission.apply(commands.FinishSearch(*self._search))
                self._search = None
        self._deliver()

    def run(self, seconds: float) -> None:
        for _ in range(round(seconds / self._seconds)):
            self.step()

    def run_until(self, condition: Callable[[], object], *, within: float = 600) -> None:
        deadline = self.now + within
        while not condition():
            if self.now > deadline:
                raise TimeoutError(f"not within {within:g} simulated seconds")
            self.step()

    def _deliver(self) -> None:
        for name, message in self.network.arrivals(self.now):
            if not isinstance(message, RobotState):
                self.robots[name].hear(message, self.now)
            elif self.is_up:
                self.mission.apply(message)

    def commit(self) -> None:
        """Store and send, as the allocator does after each turn and before a service answers."""
        for event in self.mission.tick():
            if isinstance(event, RouteOrder):
                self.on_orders(event)
                if event.robot in self.robots:
                    self.network.send(event.robot, event, self.now)
            elif isinstance(event, Heartbeat):
                for name in self.robots:
                    self.network.send(name, event, self.now)
            elif isinstance(event, events.SearchRequested):
                self.last_request = event.request
                self._search, self._search_age = (event.request, propose(event.request)), 0
            elif isinstance(event, events.TaskChanged):
                self.tasks[event.task.id] = event.task
