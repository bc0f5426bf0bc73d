"""The true poses and charges that a simulator publishes, and the result that they show."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import FloatArray, Front, Point, Pose, Robot, Task, Visit
from cmrta_ros.sim.headless import (
    Completion,
    RobotResult,
    Scenario,
    SimulationResult,
    TaskResult,
    Trace,
)
from cmrta_ros.sim.headless.cargo import Cargo
from cmrta_ros.sim.headless.referee import measure_trace
from cmrta_ros.sim.headless.result import Ending, Wait
from cmrta_ros.sim.ros.activity_log import Stay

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
    has_goal: bool


class MissionLog(NamedTuple):
    """What the allocator and the supervisor say of a mission. Times are seconds from its start.

    Attributes:
        start: The simulated clock at its start.
        tasks: In the order of the problem. Their `done` is left empty.
        completions: By robot, those that the allocator has accepted, and when.
        deaths: By robot, when its power was cut.
        stays: By robot, in order.
        alerts: The allocator's warnings that stand.
        first_estimate, waits, parking_places: As in `SimulationResult`.
    """

    start: float
    ending: Ending
    first_front: Front | None
    tasks: Sequence[TaskResult]
    completions: Mapping[str, Sequence[Completion]]
    deaths: Mapping[str, float]
    stays: Mapping[str, Sequence[Stay]]
    alerts: tuple[str, ...] = ()
    first_estimate: float | None = None
    waits: tuple[Wait, ...] = ()
    parking_places: tuple[Point, ...] = ()


class GroundTruth:
    """Collects each robot's poses and ranges, which come at times of their own.

    Attributes:
        samples: By robot, in the order of time.
        now: The time of the latest.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.samples: dict[str, list[PoseSample]] = {r.name: [] for r in scenario.problem.robots}
        self.now = 0.0
        self._scenario = scenario
        self._ranges: dict[str, list[tuple[float, float]]] = {}

    def record(self, robot: str, time: float, pose: Pose, *, has_goal: bool) -> None:
        """Add a pose, unless it is no newer than the robot's last."""
        samples = self.samples[robot]
        if not samples or time > samples[-1].time:
            samples.append(PoseSample(time, pose.x, pose.y, pose.yaw or 0.0, has_goal))
            self.now = max(self.now, time)

    def record_range(self, robot: str, time: float, metres: float) -> None:
        """Add the next reading of the battery of a robot that charges."""
        self._ranges.setdefault(robot, []).append((time, metres))

    def task_errors(self, log: MissionLog) -> dict[tuple[str, str], float]:
        """Return, for each robot and task that it reported done, how near it came, in metres.

        For a delivery that is the worse of its pickup, and of its drop-off after that.
        """
        tasks = {task.id: task for task in self._scenario.problem.tasks}
        errors = {}
        for robot, completions in log.completions.items():
            points = np.array([(sample.x, sample.y) for sample in self.samples[robot]])
            track = Polyline(points.tolist())
            for task in {tasks[done.task_id] for done in completions}:
                errors[robot, task.id] = max(
                    track.project(self._goal(task.position))[1], self._dropoff_error(task, points)
                )
        return errors

    def result(self, log: MissionLog) -> SimulationResult:
        """Return the result so far. A completion counts only if its robot came within `REACH`."""
        scenario, errors = self._scenario, self.task_errors(log)
        robots = tuple(self._robot_result(robot, log, errors) for robot in scenario.problem.robots)
        trace = self._trace(log.start)
        measures = measure_trace(trace, [robot.radius for robot in robots], scenario.walls)
        completions = sorted((c.time, c.task_id) for robot in robots for c in robot.completions)
        missed_by = {task: metres for (_, task), metres in errors.items() if metres > REACH}
        carriers = {task: name for name, stays in log.stays.items() for task in _on_board(stays)}
        tasks = []
        for task in log.tasks:
            done = tuple(time for time, task_id in completions if task_id == task.id)
            if not done and task.id in missed_by:
                reason = f"reported done, but its robot stayed {missed_by[task.id]:.2f} m away"
                task = replace(task, state="failed", reason=reason)
            tasks.append(replace(task, done=done, carrier=carriers.get(task.id, "")))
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
            alerts=log.alerts,
            first_estimate=log.first_estimate,
            waits=log.waits,
            parking_places=log.parking_places,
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

    def _goal(self, position: Point) -> Point:
        """Return where a robot is sent for work at `position`."""
        metric = self._scenario.problem.metric
        return (isinstance(metric, MapMetric) and metric.nearest_free(position)) or position

    def _dropoff_error(self, task: Task, points: FloatArray) -> float:
        """Return how near the (k, 2) points come to any drop-off after the pickup, in metres."""
        if not task.dropoff:
            return 0.0
        at_pickup = np.hypot(*(points - self._goal(task.position)).T) <= REACH
        onward = points[at_pickup.argmax() :]
        return float(np.hypot(*(onward - self._goal(task.dropoff.position)).T).min())

    def _robot_result(
        self, robot: Robot, log: MissionLog, errors: Mapping[tuple[str, str], float]
    ) -> RobotResult:
        stamps, xs, ys, yaws, has_goal = np.array(self.samples[robot.name]).T
        times, seconds = stamps[1:] - log.start, np.diff(stamps)
        metres, turns = np.hypot(np.diff(xs), np.diff(ys)), np.abs(np.diff(np.unwrap(yaws)))
        moves = (metres > _MIN_SPEED * seconds) | (turns > _MIN_TURN_SPEED * seconds)
        range_times, ranges = self._range_history(robot)
        gained = float(np.diff(ranges).clip(min=0).sum()) if robot.charges else 0.0
        visits, cargo = [], Cargo()
        for stop, *clock in log.stays.get(robot.name, ()):
            kind, name = stop.key
            if kind == "end":
                continue
            cargo.transfer(stop)
            x, y = (float(np.interp(clock[-1], stamps, axis)) for axis in (xs, ys))
            left = float(np.interp(clock[-1], range_times, ranges))
            arrival, start, departure = (time - log.start for time in clock)
            limit = left if math.isfinite(robot.range) else None
            visits.append(Visit(kind, name, x, y, arrival, start, departure, cargo.load, limit))
        reported = log.completions.get(robot.name, ())
        return RobotResult(
            name=robot.name,
            radius=self._scenario.radius_of(robot.name),
            distance=float(metres[times > 0].sum()),
            waited=float(seconds[~moves & (has_goal[1:] > 0)].sum()),
            least_range=None if math.isinf(robot.range) else float(ranges.min()),
            last_move=float(times[moves].max(initial=0.0)),
            completions=tuple(
                _timed_by_visit(done, visits)
                for done in reported
                if errors[robot.name, done.task_id] <= REACH
            ),
            died=log.deaths.get(robot.name),
            warning="",
            charging=gained / (robot.charge_rate or math.inf),
            visits=tuple(visits),
        )

    def _range_history(self, robot: Robot) -> FloatArray:
        """Return a row of times, and one of the metres left: as read, or else as driven."""
        if robot.name in self._ranges:
            return np.transpose(self._ranges[robot.name])
        stamps, xs, ys, *_ = np.array(self.samples[robot.name]).T
        driven = np.hypot(np.diff(xs, prepend=xs[0]), np.diff(ys, prepend=ys[0])).cumsum()
        return np.array([stamps, (robot.range - self._scenario.consumption * driven).clip(min=0)])


def _on_board(stays: Sequence[Stay]) -> list[str]:
    """Return the ids of the deliveries that a robot carries after these stays."""
    cargo = Cargo()
    for stay in stays:
        cargo.transfer(stay.stop)
    return list(cargo.deliveries)


def _timed_by_visit(done: Completion, visits: Sequence[Visit]) -> Completion:
    """Return the completion at the end of its visit, as the allocator tells of it only later."""
    ends = (v.departure for v in visits if v.id == done.task_id and v.kind in ("task", "dropoff"))
    return done._replace(time=min(ends, key=lambda end: abs(end - done.time), default=done.time))
