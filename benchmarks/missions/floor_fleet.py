"""A whole mission of robots with bodies and the direct driver, without ROS."""

import random
from collections import deque
from typing import NamedTuple

from benchmarks.missions.robot import PointRobot
from benchmarks.missions.world import World
from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver
from cmrta_ros.following.velocity import STANDSTILL
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.walls import Walls
from cmrta_ros.mission import Settings, TaskState, commands
from cmrta_ros.model import Pose, Problem, Robot
from cmrta_ros.protocol import Job, Outcome, RobotProfile, Stop
from cmrta_ros.sim.headless.body import RADIUS, Body
from cmrta_ros.sim.placement import ALLOCATOR_SETTINGS, TURN_SPEED

STEP = 0.05
# Steps between a robot's intents, and until the others hear one.
_INTENT_PERIOD = 2
_INTENT_DELAY = 2
_MOST_SECONDS = 3_000.0
_CALM_SECONDS = 1.0
# Counted in iterations, so that a seed gives one result on any machine.
SETTINGS = Settings(iterations=20, threads=1, **ALLOCATOR_SETTINGS)


class BodyRobot(PointRobot):
    def __init__(self, robot: Robot, walls: Walls, chance: random.Random) -> None:
        super().__init__(
            robot.name,
            Pose(robot.x, robot.y, robot.yaw or 0.0),
            chance,
            RobotProfile(speed=robot.speed),
        )
        self.body = Body(self.place, walls=walls)
        world_model = WorldModel(robot.name, RADIUS)
        world_model.walls = walls
        self.driver = DirectDriver(
            self.body.command, speed=robot.speed, turn_speed=TURN_SPEED, world_model=world_model
        )
        self.failures: list[str] = []
        self.waited = 0.0

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        outcome = self.driver.drive(stop, pose, now)
        self.waited += STEP * (outcome is None and self.body.velocity == STANDSTILL)
        if outcome and outcome.kind == "failed":
            self.failures.append(f"{self.name}, to {stop}: {outcome.reason}")
        return outcome

    def halt(self) -> None:
        self.driver.halt()

    def fault(self, now: float) -> str:
        return self.driver.fault(now)


class Result(NamedTuple):
    planned: float
    driven: float
    done: int
    bumps: int
    waited: float
    failures: list[str]


class FloorFleet(World):
    def __init__(self, problem: Problem, settings: Settings = SETTINGS, *, seed: int = 0) -> None:
        super().__init__(settings, seed=seed, step_seconds=STEP)
        if not isinstance(problem.metric, MapMetric):
            raise TypeError("robots with bodies need a map")
        self._walls = Walls(problem.metric.planning_map)
        self._problem = problem
        self._in_flight: deque[list[Intent]] = deque([[]] * _INTENT_DELAY)
        self._steps = 0
        self._began = self._busy_at = self._planned = 0.0
        self.fleet = [BodyRobot(robot, self._walls, self.chance) for robot in problem.robots]
        self.robots.update({robot.name: robot for robot in self.fleet})
        self.mission.apply(commands.SetMetric(problem.metric))

    def step(self, *, die_before_saving: bool = False) -> None:
        self._steps += 1
        bodies = [robot.body for robot in self.fleet]
        for robot in self.fleet:
            if robot.is_alive:
                robot.body.neighbours = bodies
                robot.body.move(STEP)
                robot.place = robot.body.pose
        for intent in self._in_flight.popleft():
            for robot in self.fleet:
                robot.driver.world_model.receive_intent(intent, robot.follower.now)
        super().step(die_before_saving=die_before_saving)
        if not self._is_finished():
            self._busy_at = self.now
        speakers = self.fleet[self._steps % _INTENT_PERIOD :: _INTENT_PERIOD]
        self._in_flight.append(
            [r.driver.intent(r.place, r.follower) for r in speakers if r.is_alive]
        )

    def _is_finished(self) -> bool:
        is_open = any(
            r.state is not TaskState.UNASSIGNED for r in self.mission.view().open_tasks.values()
        )
        alive = [robot for robot in self.fleet if robot.is_alive]
        return not is_open and all(robot.follower.activity == "idle" for robot in alive)

    def begin(self) -> None:
        """Hand out the tasks, and wait for the first plan."""
        self.run(1.0)
        self.mission.apply(commands.SubmitTasks([Job(task) for task in self._problem.tasks]))
        self.run_until(lambda: self.mission.view().plan)
        self._began = self.now
        plan = self.mission.view().plan
        self._planned = plan.allocation.longest if plan else 0.0

    def finish(self) -> Result:
        self.run_until(lambda: self.now - self._busy_at > _CALM_SECONDS, within=_MOST_SECONDS)
        return Result(
            self._planned,
            self._busy_at - self._began,
            len({task for robot in self.fleet for task, _, _ in robot.done}),
            sum(robot.body.bumps for robot in self.fleet),
            sum(robot.waited for robot in self.fleet),
            [failure for robot in self.fleet for failure in robot.failures],
        )
