"""The real mission and followers in the warehouse, on point robots and a sound network."""

import random
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.missions import warehouse
from benchmarks.missions.map_robot import MapRobot
from cmrta_ros.mission import PlanRequest, Proposal, Settings, commands, propose
from cmrta_ros.model import Pose, Robot
from cmrta_ros.protocol import RobotProfile, RobotState
from cmrta_ros.sim.headless.allocator import SimulatedAllocator
from cmrta_ros.sim.headless.battery import Battery, Chargers
from cmrta_ros.sim.headless.network import Network
from cmrta_ros.sim.headless.simulation import Simulation

_STATE_SECONDS = 1.0
_PROFILE = RobotProfile(
    speed=warehouse.SPEED,
    end="open",
    capacity=warehouse.TOTES_PER_ROBOT,
    full_range=warehouse.FULL_RANGE,
    charge_rate=warehouse.CHARGE_RATE,
)


class WarehouseRobot(MapRobot):
    """It reports each change at once, but its pose only once a second, which makes runs cheaper.

    Attributes:
        charges: How often it has begun to charge.
    """

    charges = 0
    _next_state_at = 0.0

    def step(self, now: float, seconds: float) -> None:
        was_charging = self.follower.activity == "charging"
        super().step(now, seconds)
        self.charges += not was_charging and self.follower.activity == "charging"

    def next_state(self, *, only_if_changed: bool = False) -> RobotState | None:
        state = super().next_state(only_if_changed=self._now < self._next_state_at)
        if state:
            self._next_state_at = self._now + _STATE_SECONDS
        return state


class TimedAllocator(SimulatedAllocator):
    """Counts its searches, and the processor seconds that they really take.

    Attributes:
        by_clock: A search runs for its time limit, as in the node, and not for counted iterations.
    """

    by_clock = False
    searches = 0
    processor_seconds = 0.0

    def search(self, request: PlanRequest) -> Proposal | None:
        began = time.process_time()
        proposal = propose(request) if self.by_clock else super().search(request)
        self.searches += 1
        self.processor_seconds += time.process_time() - began
        return proposal


class WarehouseSimulation(Simulation):
    """A running mission with no jobs yet, and a robot for each of `ranges`, in metres left."""

    def __init__(
        self, settings: Settings, ranges: Sequence[float], *, state_file: Path | None = None
    ) -> None:
        rng = random.Random(0)
        self.metric = warehouse.floor_metric()
        self.robots = [
            WarehouseRobot(f"robot{number}", Pose(*start), rng, _PROFILE, self.metric)
            for number, start in enumerate(warehouse.STARTS[: len(ranges)], 1)
        ]
        for robot, metres in zip(self.robots, ranges, strict=True):
            robot.battery = Battery(Robot(robot.name, 0, 0, **_PROFILE.stated(), range=metres))
            robot.chargers = Chargers(warehouse.CHARGERS, self.metric)
        self.allocator = TimedAllocator(
            settings,
            rng,
            state_file=state_file,
            configuration=[
                commands.SetMetric(self.metric),
                commands.SetStations(warehouse.CHARGERS),
            ],
        )
        super().__init__(self.allocator, self.robots, Network(rng))
        self.allocator.start()
