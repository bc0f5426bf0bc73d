"""The headless simulator with point robots, and an allocator that a script can interfere with."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.missions.point_robot import PointRobot
from cmrta_ros.mission import Mission, PlanRequest, Proposal, Settings, commands, propose
from cmrta_ros.model import Metric, Pose, Station
from cmrta_ros.protocol import RobotProfile
from cmrta_ros.sim.headless.allocator import SimulatedAllocator
from cmrta_ros.sim.headless.battery import Chargers
from cmrta_ros.sim.headless.network import AllocatorMessage, Network
from cmrta_ros.sim.headless.simulation import Simulation


class FaultyAllocator(SimulatedAllocator):
    """Searches just as its settings say, by the clock if they name no iterations.

    Attributes:
        search_delay: The simulated seconds that a search takes.
        clock_offset: Moves the mission's clock against the wall, as a simulator can.
        dies_in_next_turn: It is killed after taking in that turn's messages, before it stores them.
        after_tick: Called when `on_event` has had all events of a tick.
    """

    search_delay = 0.0
    clock_offset = 0.0
    dies_in_next_turn = False
    last_request: PlanRequest
    after_tick: Callable[[], object] | None = None

    def advance(self, now: float) -> None:
        if self.is_running:
            self.mission.advance(now + self.clock_offset, now)

    def tick(self, now: float) -> list[AllocatorMessage]:
        if self.dies_in_next_turn:
            self.dies_in_next_turn = False
            self.kill()
        outgoing = super().tick(now)
        if self.after_tick:
            self.after_tick()
        return outgoing

    def search_seconds(self, request: PlanRequest) -> float:
        self.last_request = request
        return self.search_delay

    def search(self, request: PlanRequest) -> Proposal | None:
        return propose(request)


class PointSimulation(Simulation):
    """A running mission without robots yet. Points need few steps a second."""

    def __init__(
        self,
        settings: Settings,
        *,
        seed: int = 0,
        rate: float = 4.0,
        state_file: Path | None = None,
        metric: Metric | None = None,
        stations: Sequence[Station] = (),
    ) -> None:
        self.rng = random.Random(seed)
        self.robots: dict[str, PointRobot] = {}
        self.chargers = Chargers(stations, metric)
        self.allocator = FaultyAllocator(settings, self.rng, state_file=state_file)
        if metric:
            self.allocator.configuration.append(commands.SetMetric(metric))
        if stations:
            self.allocator.configuration.append(commands.SetStations(stations))
        super().__init__(self.allocator, [], Network(self.rng), rate=rate)
        self.allocator.start()

    @property
    def mission(self) -> Mission:
        return self.allocator.mission

    def add(self, robot: PointRobot) -> None:
        self.robots[robot.name] = robot
        robot.chargers = self.chargers
        self.fleet.add(robot)

    def add_robot(
        self, name: str, x: float, y: float, profile: RobotProfile | None = None
    ) -> PointRobot:
        self.add(PointRobot(name, Pose(x, y), self.rng, profile or RobotProfile()))
        return self.robots[name]

    def configure_robot(self, name: str, profile: RobotProfile) -> None:
        """Set a robot's parameters on the allocator, as a parameter file does at every start."""
        command = commands.ConfigureRobot(name, profile)
        self.allocator.configuration.append(command)
        self.mission.apply(command)

    def call(self, command: commands.Command) -> None:
        """Apply a command, and store and send at once, as the node does for a service."""
        self.mission.apply(command)
        self.send(self.allocator.tick(self.now))
