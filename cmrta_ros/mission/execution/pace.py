"""Noticing that a robot has fallen far behind.

A pace is the share of its stated speed that a robot has lately made. Stated speeds are often too
high for a whole fleet, so a robot is judged against the best pace in it.
"""

import math

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution.activity import ActivityTracker
from cmrta_ros.mission.fleet import MIN_MOVE, Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.model import Pose

# Sampling seldom keeps jitter from adding up.
_SAMPLE_SECONDS = 1.0
# The time constants of a pace, while its robot should be driving and while it has no task.
_DRIVING_SECONDS = 15.0
_IDLE_SECONDS = 60.0
# Keeps a fleet whose only working robot is stuck from taking that as the best.
_MIN_BEST_PACE = 0.2
_LAGGING_SHARE = 0.5
_MIN_SPEED_FACTOR = 0.02


class PaceMonitor:
    """Samples how far each present robot gets, and asks for a plan when one cannot go on."""

    def __init__(
        self,
        context: Context,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        activity: ActivityTracker,
    ) -> None:
        self._context = context
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._activity = activity
        self._paces: dict[str, float] = {}
        self._best_pace = 1.0
        self._sampled_poses: dict[str, Pose | None] = {}
        self._sampled_at = context.now.elapsed

    def add(self, robot: str) -> None:
        self._sampled_poses[robot] = None

    def forget(self, robot: str) -> None:
        del self._sampled_poses[robot]
        self._paces.pop(robot, None)

    def pace(self, robot: str) -> float:
        """Return the share of its stated speed that the robot makes, or else the fleet's best."""
        return max(_MIN_SPEED_FACTOR, self._paces.get(robot, self._best_pace))

    def speed_factor(self, robot: str) -> float:
        """Return the factor to plan the robot's speed with: 1, unless it is far behind."""
        share = self._paces.get(robot, self._best_pace) / self._best_pace
        return 1.0 if share > _LAGGING_SHARE else max(_MIN_SPEED_FACTOR, share)

    def sample(self) -> None:
        """Update the paces, if a sample is due."""
        seconds = self._context.now.elapsed - self._sampled_at
        if seconds < _SAMPLE_SECONDS:
            return
        self._sampled_at = self._context.now.elapsed
        present = self._fleet.present()
        known = [self._paces[robot.name] for robot in present if robot.name in self._paces]
        self._best_pace = max(_MIN_BEST_PACE, *known) if known else 1.0
        for robot in present:
            metres = self._metres_since_sample(robot)
            self._update_pace(robot, metres, seconds)
            if metres > 0 or robot.is_working or self.speed_factor(robot.name) < 1:
                self._policy.note_drift()
            if self._needs_new_route(robot):
                self._assignments.note_unstranded(robot.name)
                self._policy.trigger()

    def _metres_since_sample(self, robot: RobotRecord) -> float:
        self._sampled_poses[robot.name] = self._sampled_poses[robot.name] or robot.pose
        metres = robot.distance_to(self._sampled_poses[robot.name])
        if metres < MIN_MOVE:
            return 0.0
        self._sampled_poses[robot.name] = robot.pose
        self._fleet.note_progress(robot)
        return metres

    def _update_pace(self, robot: RobotRecord, metres: float, seconds: float) -> None:
        name, context = robot.name, self._context
        stops = self._assignments[name].stops
        if stops and stops[0].ticket:
            is_waiting = robot.state and robot.state.activity in ("waiting", "charging")
            is_waiting = is_waiting or robot.is_held_up
            if not (is_waiting or self._activity.is_at_work(robot) or context.paused):
                share = metres / (seconds * robot.speed(context.settings))
                self._smooth(name, min(1.0, share), seconds / _DRIVING_SECONDS)
        elif name in self._paces:
            # Otherwise a robot that was once stuck would never get work again.
            self._smooth(name, self._best_pace, seconds / _IDLE_SECONDS)

    def _smooth(self, robot: str, sample: float, time_constants: float) -> None:
        pace = self._paces.get(robot, self._best_pace)
        self._paces[robot] = sample + (pace - sample) * math.exp(-time_constants)

    def _needs_new_route(self, robot: RobotRecord) -> bool:
        """Return whether it can drive after all, or can no longer reach its next stop."""
        assignment = self._assignments[robot.name]
        if assignment.is_stranded and robot.pose:
            return self._context.metric.can_leave(robot.pose.position)
        is_under_way = bool(assignment.stops) and not robot.is_working
        return is_under_way and robot.distance_to(assignment.stops[0].pose) > robot.drivable_metres
