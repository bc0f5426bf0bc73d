"""The true poses that a simulator publishes, and the result that they show."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import FloatArray, Front, Pose, Robot
from cmrta_ros.sim.headless import (
    Completion,
    RobotResult,
    Scenario,
    SimulationResult,
    TaskResult,
    Trace,
)
from cmrta_ros.sim.headless.referee import measure_trace
from cmrta_ros.sim.headless.result import Ending

# Metres within which a robot has reached a task.
REACH = 0.25
# Below these metres and radians a second, a robot stands. Gazebo's robots never quite do.
_MIN_SPEED = 0.02
_MIN_TURN_SPEED = 0.1
_TRACE_RATE = 20


class PoseSample(NamedTuple):
    """A true pose at a time of the simulated clock, and whether the robot had a goal then."""

    time: float
    x: float
    y: float
    yaw: float
    is_driving: bool


class MissionLog(NamedTuple):
    """What the allocator and the supervisor say of a mission. Times are seconds from its start.

    Attributes:
        start: The simulated clock at its start.
        tasks: In the order of the problem. Their `done` is left empty.
        completions: By robot, those that it reported.
        deaths: By robot, when its power was cut.
    """

    start: float
    ending: Ending
    first_front: Front | None
    tasks: Sequence[TaskResult]
    completions: Mapping[str, Sequence[Completion]]
    deaths: Mapping[str, float]


class GroundTruth:
    """Collects each robot's poses, which come at times of their own.

    Attributes:
        samples: By robot, in the order of time.
        now: The time of the latest.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.samples: dict[str, list[PoseSample]] = {r.name: [] for r in scenario.problem.robots}
        self.now = 0.0
        self._scenario = scenario

    def record(self, robot: str, time: float, pose: Pose, *, is_driving: bool) -> None:
        """Add a pose, unless it is no newer than the robot's last."""
        samples = self.samples[robot]
        if not samples or time > samples[-1].time:
            samples.append(PoseSample(time, pose.x, pose.y, pose.yaw or 0.0, is_driving))
            self.now = max(self.now, time)

    def task_errors(self, log: MissionLog) -> dict[tuple[str, str], float]:
        """Return, for each robot and task that it reported done, how near it came, in metres."""
        problem = self._scenario.problem
        positions = {task.id: task.position for task in problem.tasks}
        errors = {}
        for robot, completions in log.completions.items():
            track = Polyline([(sample.x, sample.y) for sample in self.samples[robot]])
            for task in {done.task_id for done in completions}:
                goal = positions[task]
                if isinstance(problem.metric, MapMetric):
                    goal = problem.metric.nearest_free(goal) or goal
                errors[robot, task] = track.project(goal)[1]
        return errors

    def result(self, log: MissionLog) -> SimulationResult:
        """Return the result so far. A completion counts only if its robot came within `REACH`."""
        scenario, errors = self._scenario, self.task_errors(log)
        robots = tuple(self._robot_result(robot, log, errors) for robot in scenario.problem.robots)
        trace = self._trace(log.start)
        measures = measure_trace(trace, [robot.radius for robot in robots], scenario.walls)
        completions = sorted((c.time, c.task_id) for robot in robots for c in robot.completions)
        missed_by = {task: metres for (_, task), metres in errors.items() if metres > REACH}
        tasks = []
        for task in log.tasks:
            done = tuple(time for time, task_id in completions if task_id == task.id)
            if not done and task.id in missed_by:
                reason = f"reported done, but its robot stayed {missed_by[task.id]:.2f} m away"
                task = replace(task, state="failed", reason=reason)
            tasks.append(replace(task, done=done))
        return SimulationResult(
            ending=log.ending,
            duration=float(trace.times[-1]),
            tasks=tuple(tasks),
            robots=robots,
            trace=trace,
            first_front=log.first_front,
            contacts=measures.contacts,
            wall_clearance=measures.wall_clearance,
            robot_clearance=measures.robot_clearance,
        )

    def _trace(self, start: float) -> Trace:
        """Return the poses from `start` on, interpolated at common times."""
        times = np.arange(math.floor(max(self.now - start, 0) * _TRACE_RATE) + 1) / _TRACE_RATE
        poses: FloatArray = np.empty((len(times), len(self.samples), 3))
        for index, samples in enumerate(self.samples.values()):
            stamps, xs, ys, yaws, _ = np.array(samples).T
            for axis, values in enumerate((xs, ys, np.unwrap(yaws))):
                poses[:, index, axis] = np.interp(start + times, stamps, values)
        return Trace(tuple(self.samples), times, poses)

    def _robot_result(
        self, robot: Robot, log: MissionLog, errors: Mapping[tuple[str, str], float]
    ) -> RobotResult:
        stamps, xs, ys, yaws, is_driving = np.array(self.samples[robot.name]).T
        times, seconds = stamps[1:] - log.start, np.diff(stamps)
        metres, turns = np.hypot(np.diff(xs), np.diff(ys)), np.abs(np.diff(np.unwrap(yaws)))
        moves = (metres > _MIN_SPEED * seconds) | (turns > _MIN_TURN_SPEED * seconds)
        reported = log.completions.get(robot.name, ())
        completions = tuple(c for c in reported if errors[robot.name, c.task_id] <= REACH)
        distance = float(metres[times > 0].sum())
        return RobotResult(
            name=robot.name,
            radius=self._scenario.radius_of(robot.name),
            distance=distance,
            waited=float(seconds[~moves & (is_driving[1:] > 0)].sum()),
            least_range=None if math.isinf(robot.range) else max(0.0, robot.range - distance),
            last_move=float(times[moves].max(initial=0.0)),
            completions=completions,
            died=log.deaths.get(robot.name),
            warning="",
        )
