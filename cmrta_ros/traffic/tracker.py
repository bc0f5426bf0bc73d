"""Keeping the planner's paths in line with what is heard of the robots."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.model import Pose
from cmrta_ros.protocol import GrantProgress
from cmrta_ros.traffic.closures import Closures
from cmrta_ros.traffic.grants import GrantIssuer
from cmrta_ros.traffic.participant import Participant, Space
from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.progress import vehicle_of
from cmrta_ros.traffic.timed_path import Goal, Vehicle
from cmrta_ros.traffic.uncoordinated import UncoordinatedRobots
from cmrta_ros.traffic.wall_clearance import clear_of_walls

# The margin of a robot that states none.
_DEFAULT_MARGIN = 0.2
# Metres beyond its margin at which a robot that has yet to stop is a new obstacle.
_STRAY_DISTANCE = 0.15


@dataclass(slots=True)
class TrackedRobot:
    """One robot, besides what the planner knows of it.

    Attributes:
        issuer: That of its follower's present run, if that keeps to grants.
        holds_space: It has been granted points, in an earlier run too. Only its word that it has
            left them, or has stopped for a recall, frees them. Any other robot goes by its pose.
        moved_at: When it last reached a point, or was given one after standing.
    """

    goals: Sequence[Goal] = ()
    issuer: GrantIssuer | None = None
    holds_space: bool = False
    lookahead: float = 0.0
    moved_at: float = 0.0


class RobotTracker:
    """Tells `planner` where robots are, and which of them follow their paths.

    Args:
        session, numbers: As in `GrantIssuer`.

    Attributes:
        radius: That of a robot that states none.
    """

    def __init__(
        self, planner: TrafficPlanner, *, radius: float, session: int, numbers: Iterator[int]
    ) -> None:
        self.radius = radius
        self.robots: dict[str, TrackedRobot] = {}
        self.uncoordinated = UncoordinatedRobots()
        self._planner = planner
        self._session = session
        self._numbers = numbers
        self._closures = Closures(planner)
        self._now = 0.0

    def restore(self, name: str, space: Space) -> None:
        """Keep the space that a robot held in an earlier run, until it has stopped for a recall."""
        self._robot(name).holds_space = True
        points = np.array(space.points)
        self._planner.place(name, Vehicle(space.reach), points, 0.0, is_movable=False)

    def holds_space(self, name: str) -> bool:
        """Return what `TrackedRobot` says of that, or False for a robot that is not known."""
        return name in self.robots and self.robots[name].holds_space

    def set_goals(self, name: str, goals: Sequence[Goal]) -> None:
        self._robot(name).goals = goals
        if name in self._planner.agents:
            schedule = self._planner.schedule
            radius = schedule.vehicles[name].radius
            self._planner.set_goals(name, clear_of_walls(goals, schedule.roadmap, radius))

    def recall(self, names: Iterable[str]) -> None:
        """Have robots stop, and be planned for anew from where they then stand."""
        for name in names:
            if (robot := self.robots.get(name)) and robot.issuer:
                robot.issuer.recall()
                self._planner.set_movable(name, False)

    def update(
        self, participants: Mapping[str, Participant], now: float, closure_time: float
    ) -> None:
        """Take in what is new. A robot that is no participant loses its space."""
        self._now = now
        for name in [name for name in self.robots if name not in participants]:
            del self.robots[name]
            self.uncoordinated.forget(name)
            self._remove(name, _stray_name(name))
        for name, participant in participants.items():
            self._read(name, participant, closure_time)
        immobile = {
            obstacle: participant.immobility
            for name, participant in participants.items()
            if participant.immobility
            for obstacle in (name, _stray_name(name))
            if obstacle in self._planner.agents
        }
        self._closures.update(immobile, now)

    def _robot(self, name: str) -> TrackedRobot:
        return self.robots.get(name) or self.robots.setdefault(name, TrackedRobot())

    def _read(self, name: str, participant: Participant, closure_time: float) -> None:
        planner, robot, session = self._planner, self._robot(name), participant.follower_session
        if session == 0:
            robot.issuer, robot.holds_space = None, False
        elif session and not (robot.issuer and robot.issuer.follower_session == session):
            robot.issuer = GrantIssuer(name, self._session, session, self._numbers)
        issuer = robot.issuer
        if issuer and (progress := issuer.take_progress()):
            self._read_progress(robot, issuer, progress, participant, closure_time)
        if not robot.holds_space and participant.pose:
            self._follow_pose(name, participant.pose)
        elif robot.holds_space and issuer and issuer.progress and not issuer.is_confirmed:
            self._follow_stray(name, issuer.progress)
        if not (agent := planner.agents.get(name)):
            return
        is_halted = issuer and issuer.progress and issuer.progress.status == "halted"
        can_drive = not (participant.immobility or is_halted)
        if not can_drive and planner.schedule.paths[name].held > 1:
            self.recall([name])
        agent.keeps_its_place, agent.is_urgent = participant.keeps_its_place, participant.is_urgent
        agent.is_uncoordinated = not (issuer or robot.holds_space or participant.immobility)
        planner.set_movable(name, bool(can_drive and issuer and issuer.is_confirmed))
        if participant.is_at_goal:
            planner.note_at_goal(name)

    def _read_progress(
        self,
        robot: TrackedRobot,
        issuer: GrantIssuer,
        progress: GrantProgress,
        participant: Participant,
        closure_time: float,
    ) -> None:
        name, robot.lookahead = progress.robot, progress.limits.lookahead
        vehicle = vehicle_of(progress.limits, participant.speed, self.radius)
        if not issuer.is_confirmed:
            issuer.is_confirmed, robot.holds_space, robot.moved_at = True, True, self._now
            self.uncoordinated.forget(name)
            self._remove(_stray_name(name))
            self._place(name, vehicle, progress.pose, is_movable=not participant.immobility)
            self.set_goals(name, robot.goals)
            return
        if count := issuer.count_passed(progress, self._planner.schedule.paths[name].held):
            self._planner.advance(name, count)
            robot.moved_at = self._now
        is_changed = vehicle != self._planner.schedule.vehicles[name]
        if is_changed or progress.status in ("strayed", "obstructed"):
            self.recall([name])
        if progress.status == "obstructed":
            until = self._now + closure_time
            self.recall(self._closures.add_obstacle(name, progress.pose, vehicle.radius, until))

    def _follow_pose(self, name: str, pose: Pose) -> None:
        """Have a robot that keeps to no grant hold the place where it stands, if it does."""
        is_new = name not in self.uncoordinated.names
        if not self.uncoordinated.stands(name, pose.position, self._now):
            self._remove(name)
        elif is_new or name not in self._planner.agents:
            self._place(name, Vehicle(self.radius, _DEFAULT_MARGIN), pose, is_movable=False)

    def _follow_stray(self, name: str, progress: GrantProgress) -> None:
        """Keep others from a robot that has been taken out of its space, and has yet to stop."""
        paths, limits, stray = self._planner.schedule.paths, progress.limits, _stray_name(name)
        position, held = progress.pose.position, paths[name].points[: paths[name].held]
        distance = Polyline(held.tolist()).project(position)[1]
        if stray in paths:
            distance = min(distance, math.dist(position, paths[stray].point(0)))
        if distance > limits.margin + _STRAY_DISTANCE:
            vehicle = Vehicle(limits.radius or self.radius, limits.margin + _STRAY_DISTANCE)
            self.recall(self._planner.place_obstacle(stray, vehicle, position))

    def _place(self, name: str, vehicle: Vehicle, pose: Pose, *, is_movable: bool) -> None:
        point, heading = np.array([pose.position], dtype=float), pose.yaw or 0.0
        self.recall(self._planner.place(name, vehicle, point, heading, is_movable=is_movable))

    def _remove(self, *names: str) -> None:
        for name in names:
            if name in self._planner.agents:
                self._planner.remove(name)


def _stray_name(robot: str) -> str:
    return f"robot {robot}, which is off its path"
