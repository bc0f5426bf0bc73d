"""A model of Nav2's controller server, with the stock checkers and a pure pursuit controller."""

import math

from cmrta_ros.following.actions import GoalHandle
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.velocity import STANDSTILL, Velocity

UNKNOWN, INVALID_CONTROLLER, INVALID_PATH, PATIENCE_EXCEEDED, NO_PROGRESS = 100, 101, 103, 104, 105
SPEED, TURN_SPEED, LOOKAHEAD = 0.5, 1.0, 0.6


def _turn(pose, heading):
    return math.remainder(heading - pose.yaw, math.tau)


class ControllerModel:
    """As in Nav2, it takes the nearest pose of the next 1.5 m for the robot's place on the path,
    and checks arrival only against the last. A new path does not restart the progress checker.

    Attributes:
        obstacles: The positions of things that its sensor sees.
        walls: If set, it refuses to steer for a point within 0.3 m of them.
        stops_early: Until its next path, it stands a little beyond the goal checker's tolerance.
        turns_by_arcs: Like MPPI, it turns on the spot only at the end of a path.
    """

    def __init__(self, *, tolerance=0.25):
        self.obstacles = []
        self.walls = None
        self.stops_early = self.turns_by_arcs = False
        self._tolerance = tolerance
        self._path = []
        self._is_near = False
        self._baseline = None

    def set_path(self, poses, controller_id, goal_checker_id=""):
        """Return the error code with which the goal is aborted at once, or 0."""
        self._path, self._is_near, self.stops_early = list(poses), False, False
        if controller_id not in ("", "FollowPath"):
            return INVALID_CONTROLLER
        if goal_checker_id not in ("", "general_goal_checker"):
            return UNKNOWN
        return 0 if self._path else INVALID_PATH

    def stop(self):
        self._baseline = None

    def step(self, pose, now):
        """Return the next velocity, or the code that the goal ends with, which is 0 on success."""
        end = self._path[-1]
        self._is_near |= math.dist(pose.position, end.position) <= self._tolerance
        if self._is_near and abs(_turn(pose, end.yaw)) <= 0.25:
            return 0
        if not self._baseline or math.dist(pose.position, self._baseline[0]) > 0.5:
            self._baseline = pose.position, now
        if now - self._baseline[1] > 10:
            return NO_PROGRESS
        if self.stops_early and math.dist(pose.position, end.position) <= self._tolerance + 0.06:
            return STANDSTILL
        if self._is_near:
            return Velocity(0.0, math.copysign(TURN_SPEED, _turn(pose, end.yaw)))
        distances = [math.dist(pose.position, each.position) for each in self._path]
        nearest = distances.index(min(distances[:30]))
        del self._path[:nearest], distances[:nearest]
        index = next((i for i, distance in enumerate(distances) if distance >= LOOKAHEAD), -1)
        carrot, distance = self._path[index], distances[index]
        error = _turn(pose, math.atan2(carrot.y - pose.y, carrot.x - pose.x))
        if abs(error) > math.pi / 4:
            return Velocity(0.3 * self.turns_by_arcs, math.copysign(TURN_SPEED, error))
        if any(math.dist(carrot.position, obstacle) < 0.3 for obstacle in self.obstacles):
            return PATIENCE_EXCEEDED
        if self.walls and self.walls.distance_from(carrot.position) < 0.3:
            return PATIENCE_EXCEEDED
        speed = SPEED * min(1.0, distances[-1] / LOOKAHEAD)
        return Velocity(speed, 2 * speed * math.sin(error) / distance)


class FollowPathModel:
    """A `FollowPathAction` that takes a step to answer. A goal that is replaced ends as aborted.

    Attributes:
        goals: Each with its path.
    """

    name = "/r/follow_path"

    def __init__(self, command, **options):
        self.controller = ControllerModel(**options)
        self.controller_id, self.goal_checker_id = "FollowPath", ""
        self.is_present = self.is_active = True
        self.is_frozen = self.is_busy = False
        self.restarts = 0
        self.goals = []
        self._command = command
        self._running = None
        self._to_cancel = []

    def is_ready(self):
        return self.is_present

    def may_run_another_goal(self):
        return self.is_busy

    def send(self, path):
        goal = GoalHandle(cancel=lambda: self._to_cancel.append(goal))
        self.goals.append((goal, path))
        return goal

    def step(self, pose, now):
        if self.is_frozen:
            return
        if self.goals and self.goals[-1][0].state == "sent":
            self._accept(*self.goals[-1])
        if any(goal is self._running for goal in self._to_cancel):
            self.end("canceled")
        self._to_cancel.clear()
        if not (goal := self._running):
            return
        match self.controller.step(pose, now):
            case Velocity() as velocity:
                self._command(velocity)
                goal.feedback, goal.feedback_count = velocity.linear, goal.feedback_count + 1
            case code:
                self.end("aborted" if code else "succeeded", code)

    def end(self, state, code=0):
        self._running.state, self._running.result = state, Nav2Error(code)
        self._running = None
        self.controller.stop()
        self._command(STANDSTILL)

    def _accept(self, goal, path):
        if not self.is_active:
            goal.state = "rejected"
            return
        if self._running:
            self._running.state, self._running.result = "aborted", Nav2Error()
        self._running, goal.state = goal, "running"
        if code := self.controller.set_path(path, self.controller_id, self.goal_checker_id):
            self.end("aborted", code)
