"""What a seed makes of a mission before anything goes wrong: its floor, robots and jobs."""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.missions.failures.observed_robot import ObservedRobot
from benchmarks.missions.point_simulation import PointSimulation
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import Settings
from cmrta_ros.model import Dropoff, Metric, Point, Pose, Robot, Station, StraightLines, Task
from cmrta_ros.protocol import Job, RobotProfile, leg_length
from cmrta_ros.protocol.route import Leg
from cmrta_ros.sim.headless.battery import Battery

SETTINGS = Settings(
    iterations=1,
    threads=1,
    particles=1,
    front_size=3,
    robot_timeout=4.0,
    retry_delay=1.0,
    startup_wait=1.0,
    history_size=4,
    max_overtakes=2,
    charge_timeout=5.0,
    station_retry_delay=10.0,
)
FLOOR_METRES = 10.0
STEP_SECONDS = 0.5
MAX_CONSUMPTION = 1.1
_CELL_METRES = 0.25
_CELLS = round(FLOOR_METRES / _CELL_METRES)
_DOOR_CELLS = 6
_EXACT_POSE_RATE = 6.0
# Metres between stations, so that their slots do not overlap.
_STATION_SPACING = 2.5
# Metres, less the reserve enough for the longest way round the walls and back.
_AMPLE_RANGE = 80.0

# Something that goes wrong, or that the operator does, with the robot that it hits if it hits one.
Mishap = Callable[[ObservedRobot], object]


class Site:
    """The simulation of one seed, and the truth about it that the referees go by.

    The first robot can do every task that permits it and never stays dead, so the mission can end.

    Attributes:
        jobs: The latest version of each job that has been drawn, by id.
        counts: How often each kind of thing has happened.
        cut_off: Robots that were ever dead, restarted, or out of touch for the whole timeout.
        restarted: Those of them whose follower died, and may have lost a report for good.
        misplaced: Robots whose pose jumped before they had set off, which may move their home.
        failed_goals: For each task, how often a robot really could not reach it or do its work.
        cancelled: The tasks that the operator has ever cancelled.
        is_punctual: So far, every message has arrived at once, and the allocator has run.
    """

    def __init__(self, seed: int, state_file: Path) -> None:
        rng = self.rng = random.Random(f"site {seed}")
        has_map = seed % 4 < 2
        self.metric = _walled_floor(rng) if has_map else StraightLines()
        self.stations: list[Station] = []
        for kind in ["charger"] * rng.choice([0, 1, 2]) + ["unload"] * (rng.random() < 0.3):
            self._add_station(kind)
        self.chargers = [station for station in self.stations if station.kind == "charger"]
        settings = replace(
            SETTINGS, seed=seed, return_to_start=seed % 2 == 0, top_up_level=rng.choice([0, 0.8])
        )
        self.simulation = PointSimulation(
            settings,
            seed=seed,
            rate=1 / STEP_SECONDS,
            state_file=state_file,
            metric=self.metric,
            stations=self.stations,
        )
        self.allocator = self.simulation.allocator
        self.allocator.search_delay = rng.randrange(3) * STEP_SECONDS
        network = self.simulation.network
        network.loss = rng.choice([0, 0.1, 0.3])
        network.duplication = rng.choice([0, 0.3])
        network.max_jitter = rng.choice([0, 1, 3])
        self.is_punctual = not (network.loss or network.max_jitter)
        self.counts: Counter[str] = Counter({"missions on a map": has_map})
        self.cut_off: set[str] = set()
        self.restarted: set[str] = set()
        self.misplaced: set[str] = set()
        self.failed_goals: Counter[str] = Counter()
        self.cancelled: set[str] = set()
        self.robots = [self._add_robot(number) for number in range(rng.randint(2, 4))]
        self._delivery_share = rng.choice([0, 0.5, 0.8])
        self.jobs: dict[str, Job] = {}
        for _ in range(rng.randint(2, 5)):
            self.add_job()

    @property
    def time(self) -> float:
        """The reading of the allocator's clock, which faults may have set."""
        return self.simulation.now + self.allocator.clock_offset

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        self.simulation.schedule(self.simulation.now + seconds, action)

    def when_running(self, action: Callable[[], object]) -> None:
        """Do what needs the allocator, and try again while that is down."""
        if self.allocator.is_running and not self.allocator.dies_in_next_turn:
            action()
        else:
            self.after(0.1, lambda: self.when_running(action))

    def switch_off(self, robot: ObservedRobot) -> None:
        robot.is_alive = False
        self.note_dead_follower(robot)

    def note_dead_follower(self, robot: ObservedRobot) -> None:
        self.cut_off.add(robot.name)
        self.restarted.add(robot.name)

    def distance(self, origin: Point, destination: Point) -> float:
        """Return the metres that a robot has to drive."""
        corners: Leg = tuple(map(tuple, self.metric.leg(origin, destination).tolist()))
        return leg_length(corners) if corners else math.inf

    def free_pose(self) -> Pose:
        metric = self.metric
        while True:
            point = self.rng.uniform(0, FLOOR_METRES), self.rng.uniform(0, FLOOR_METRES)
            is_free = not isinstance(metric, MapMetric) or metric.nearest_free(point) == point
            if is_free and not metric.why_blocked(point):
                return Pose(*point)

    def add_job(self) -> None:
        rng, name = self.rng, f"t{len(self.jobs)}"
        is_patrol, robot = rng.random() < 0.1, rng.choice(self.robots).name
        dropoff = None
        if rng.random() < self._delivery_share:
            dropoff = Dropoff(
                *self.free_pose().position,
                service_time=rng.choice([0, 1, 2]),
                **self._draw_window(0 if is_patrol else 0.15),
            )
        task = Task(
            name,
            *self.free_pose().position,
            service_time=rng.choice([0, 0, 1, 3]),
            load=rng.choice([0, 1, 1, 2]),
            requires=["arm"] if rng.random() < 0.2 else [],
            robots=[robot] if (pinning := rng.random()) < 0.1 else [],
            excluded_robots=[robot] if pinning > 0.95 else [],
            deadline=self.time + rng.uniform(2, 25) if rng.random() < 0.25 else math.inf,
            urgent=rng.random() < 0.1,
            dropoff=dropoff,
            **self._draw_window(0 if is_patrol else 0.2),
        )
        self.jobs[name] = Job(task, 2.0, max_interval=8.0) if is_patrol else Job(task)
        self.counts["jobs with a deadline"] += task.deadline < math.inf
        self.counts["urgent jobs"] += task.urgent
        self.counts["pinned jobs"] += bool(task.robots or task.excluded_robots)
        self.counts["patrols"] += is_patrol

    def _draw_window(self, chance: float) -> dict[str, Any]:
        rng = self.rng
        if rng.random() >= chance:
            return {}
        earliest = self.time + rng.choice([0, rng.uniform(2, 12)])
        return {"earliest": earliest, "latest": earliest + rng.choice([3, 8, 20, math.inf])}

    def _add_station(self, kind: Any) -> None:
        rng, position = self.rng, self.free_pose().position
        while any(math.dist(position, s.position) < _STATION_SPACING for s in self.stations):
            position = self.free_pose().position
        name, seconds = f"{kind}{len(self.stations)}", rng.choice([0, 1])
        self.stations.append(
            Station(name, *position, kind=kind, service_time=seconds, slots=rng.choice([1, 1, 2]))
        )

    def _add_robot(self, number: int) -> ObservedRobot:
        rng, can_do_all = self.rng, number == 0
        arm = frozenset(["arm"]) if can_do_all or rng.random() < 0.5 else None
        profile = RobotProfile(speed=rng.uniform(1, 3), capabilities=arm)
        robot = ObservedRobot(f"r{number}", self.free_pose(), rng, profile, self.metric)
        robot.noise = rng.choice([0, 0, 0, 0.05])
        # Only noise adds up with each step, so other robots can do with fewer.
        if not robot.noise:
            robot.follower_rate = _EXACT_POSE_RATE
        robot.is_released = not can_do_all and rng.random() < 0.2
        if len(self.stations) > len(self.chargers) and not robot.is_released:
            full = rng.randint(2, 3)
            robot.cargo.collected = rng.randint(0, full)
            robot.limits = RobotProfile(capacity=full - robot.cargo.collected, full_capacity=full)
        elif not can_do_all and rng.random() < 0.5:
            robot.limits = RobotProfile(capacity=rng.randint(1, 4))
        if self.chargers and not robot.is_released and rng.random() < 0.8:
            self._add_battery(robot, _AMPLE_RANGE if can_do_all else rng.uniform(30, _AMPLE_RANGE))
        elif not can_do_all and rng.random() < 0.7:
            robot.limits = replace(robot.limits, range=rng.uniform(10, 40))
        robot.restart()
        self.simulation.configure_robot(robot.name, robot.limits)
        self.simulation.add(robot)
        self.counts["robots with noisy poses"] += robot.noise > 0
        self.counts["followers of the released kind"] += robot.is_released
        return robot

    def _add_battery(self, robot: ObservedRobot, full_range: float) -> None:
        """Give the robot a battery that is low, but takes it to the nearest charger.

        What it drives before an order can turn it round is beyond any allocator's control. So the
        reserve covers that much, as a real one does many times over, and so does the first charge.
        """
        rng, here, network = self.rng, robot.pose.position, self.simulation.network
        delay = 2 * (network.max_jitter + STEP_SECONDS) + self.allocator.search_delay
        reaction_metres = robot.speed * delay
        full_range = max(full_range, reaction_metres / SETTINGS.battery_reserve)
        way = min(self.distance(here, charger.position) for charger in self.chargers)
        left = min(full_range, way * MAX_CONSUMPTION + reaction_metres + rng.uniform(0, 15))
        rate, consumption = full_range / rng.uniform(3, 6), rng.choice([1.0, 1.05, MAX_CONSUMPTION])
        model = Robot(robot.name, *here, range=left, full_range=full_range, charge_rate=rate)
        robot.battery = Battery(model, consumption=consumption)
        robot.measures_charge = rng.random() < 0.5
        robot.limits = replace(
            robot.limits,
            range=None if robot.measures_charge else left,
            full_range=full_range,
            charge_rate=rate,
        )
        self.counts["measured batteries" if robot.measures_charge else "counted batteries"] += 1
        self.counts["batteries that use 10% over plan"] += consumption == MAX_CONSUMPTION


def _walled_floor(rng: random.Random) -> Metric:
    """Return a floor with two walls across it, each with a door somewhere."""
    cells = np.zeros((_CELLS, _CELLS), dtype=np.int8)
    for column in (_CELLS // 3, 2 * _CELLS // 3):
        door = rng.randrange(_CELLS - _DOOR_CELLS)
        cells[:door, column] = cells[door + _DOOR_CELLS :, column] = 100
    return MapMetric(OccupancyMap(cells, _CELL_METRES), robot_radius=0.2)
