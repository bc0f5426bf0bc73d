"""Carrying out the planner's paths: progress comes in, and grants go out."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Grant, GrantProgress
from cmrta_ros.traffic import estimates
from cmrta_ros.traffic.closures import Closures
from cmrta_ros.traffic.grants import GrantChannel
from cmrta_ros.traffic.participant import Participant, Space, TrafficView
from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.progress import expected_delay, grant_limit, vehicle_of
from cmrta_ros.traffic.repair import due_for_repair, repair
from cmrta_ros.traffic.review import review
from cmrta_ros.traffic.timed_path import Goal, Vehicle
from cmrta_ros.traffic.uncoordinated import UncoordinatedRobots
from cmrta_ros.traffic.wall_clearance import clear_of_walls

# Seconds between retimings, each of which is followed by one review if no path is due.
_RETIME_PERIOD = 0.3
# The expansions after which a step begins no further repair.
_WORK_PER_STEP = 20_000
# For so many of a robot's goals, distances are found in advance, by steps with no other work.
_GOALS_PREPARED = 4
# The margin of a robot that states none.
_DEFAULT_MARGIN = 0.2


@dataclass(slots=True)
class _Robot:
    """A robot's goals and channel, and how it gets on.

    Attributes:
        moved_at: When it last reached a point, or was given one after standing.
    """

    goals: Sequence[Goal] = ()
    channel: GrantChannel | None = None
    lookahead: float = 0.0
    moved_at: float = 0.0
    waits_for: str = ""
    waited: float = 0.0


class Coordinator:
    """Grants each robot the next stretch of its path once all that are to go first have passed.

    Times are seconds on any clock that does not jump.

    Args:
        radius: That of a robot that states none.
        session, numbers: As in `GrantChannel`.
    """

    def __init__(
        self, roadmap: Roadmap, *, radius: float, session: int, numbers: Iterator[int]
    ) -> None:
        self.planner = TrafficPlanner(roadmap)
        self._radius = radius
        self._session = session
        self._numbers = numbers
        self._robots: dict[str, _Robot] = {}
        self._closures = Closures(self.planner)
        self._uncoordinated = UncoordinatedRobots()
        self._now = self._retimed_at = -math.inf
        self._unprepared: dict[Point, None] = {}

    def restore(self, robot: str, space: Space) -> None:
        """Keep the space that a robot held in an earlier run, until it has stopped for a recall."""
        self._robots.setdefault(robot, _Robot())
        self.planner.place(
            robot, Vehicle(space.reach), np.array(space.points), 0.0, is_movable=False
        )

    def set_roadmap(self, roadmap: Roadmap, radius: float) -> None:
        self._radius = radius
        self.recall(self.planner.set_roadmap(roadmap))

    def set_goals(self, robot: str, goals: Sequence[Goal]) -> None:
        self._robots.setdefault(robot, _Robot()).goals = goals
        if robot in self.planner.agents:
            self._pass_on_goals(robot)

    def receive(self, progress: GrantProgress) -> None:
        """Keep a robot's message for the next `step`."""
        if (robot := self._robots.get(progress.robot)) and robot.channel:
            robot.channel.receive(progress)

    def step(
        self,
        now: float,
        participants: Mapping[str, Participant],
        *,
        closure_time: float,
        is_paused: bool = False,
    ) -> list[Grant]:
        """Return the grants to send. A robot that is no participant loses its space."""
        seconds, self._now = now - self._now, now
        if math.isinf(seconds):
            self.planner.now = now
        for name in [name for name in self._robots if name not in participants]:
            self._forget(name)
        for name, participant in participants.items():
            self._read(name, self._robots.setdefault(name, _Robot()), participant, closure_time)
        paths = self.planner.schedule.paths
        immobile = {n: each.immobility for n, each in participants.items() if each.immobility}
        self._closures.update({n: cause for n, cause in immobile.items() if n in paths}, now)
        self._plan(participants, is_paused)
        grants = []
        for name, robot in self._robots.items():
            robot.waits_for = ""
            if robot.channel and robot.channel.is_confirmed and not is_paused:
                self._extend_grant(name, robot, robot.channel, participants[name])
                robot.waited += seconds if robot.waits_for else 0.0
            if robot.channel and (grant := robot.channel.take_grant(now)):
                grants.append(grant)
        return grants

    def space(self, robot: str) -> Space | None:
        """Return what a robot holds, if anything."""
        if not (path := self.planner.schedule.paths.get(robot)):
            return None
        points = tuple((x, y) for x, y in path.points[: path.held].tolist())
        return Space(points, self.planner.schedule.vehicles[robot].reach)

    def is_held_up(self, robot: str) -> bool:
        """Return whether a robot stands because it has not been granted any way."""
        path = self.planner.schedule.paths.get(robot)
        return robot not in self._uncoordinated.names and (not path or path.held == 1)

    def is_at_its_end(self, robot: str) -> bool:
        """Return whether a robot is where it is to stay, or at the place that stands for that."""
        path = self.planner.schedule.paths.get(robot)
        return bool(path and len(path.visits) == 1 and path.stops and path.stops[0][0].stays)

    def obstruction(self, robot: str) -> str:
        """Return what closes every way to a robot's next goal, in words, or nothing."""
        return agent.obstruction if (agent := self.planner.agents.get(robot)) else ""

    def view(self, name: str, clock: float) -> TrafficView | None:
        """Return a robot that has a channel and a path, with times as if it were `clock` now."""
        robot, path = self._robots.get(name), self.planner.schedule.paths.get(name)
        if not (robot and robot.channel and path):
            return None
        agent, vehicle = self.planner.agents[name], self.planner.schedule.vehicles[name]
        points, offset = tuple((x, y) for x, y in path.points.tolist()), clock - self._now
        arrivals = estimates.arrivals(path, agent.goals, vehicle)[: len(robot.goals)]
        departures = estimates.departures(path, agent.goals, arrivals)
        is_waiting = len(path.stops) < len(agent.goals) and not agent.obstruction
        return TrafficView(
            granted=points[: path.held],
            planned=points[path.held :],
            waits_for=robot.waits_for,
            obstruction=agent.obstruction,
            waited=robot.waited,
            arrivals=tuple(time + offset for time in arrivals),
            departures=tuple(time + offset for time in departures),
            finish=self.planner.finish(name) + offset if agent.goals else None,
            is_settled=not agent.is_movable or (len(points) == 1 and not is_waiting),
        )

    def _forget(self, name: str) -> None:
        del self._robots[name]
        self._uncoordinated.forget(name)
        if name in self.planner.agents:
            self.planner.remove(name)

    def _read(
        self, name: str, robot: _Robot, participant: Participant, closure_time: float
    ) -> None:
        """Take in what is new of one robot."""
        planner, session = self.planner, participant.follower_session
        if not session:
            robot.channel = None
        elif not robot.channel or robot.channel.follower_session != session:
            robot.channel = GrantChannel(name, self._session, session, self._numbers)
        channel = robot.channel
        if channel and (progress := channel.take_progress()):
            self._read_progress(robot, channel, progress, participant, closure_time)
        # Until its first recall has reached it, a robot may be driving wherever it likes.
        is_unbound = not channel or name in self._uncoordinated.names or name not in planner.agents
        if (pose := participant.pose) and (is_unbound or self._is_driven_by_hand(name, pose)):
            self._track(name, pose)
        if not (agent := planner.agents.get(name)):
            return
        is_halted = channel and channel.progress and channel.progress.status == "halted"
        if (participant.immobility or is_halted) and planner.schedule.paths[name].held > 1:
            self.recall([name])
        is_bound = bool(channel and channel.is_confirmed)
        agent.keeps_its_place, agent.is_urgent = participant.keeps_its_place, participant.is_urgent
        planner.set_movable(name, is_bound and not (participant.immobility or is_halted))
        if participant.is_at_goal:
            planner.note_at_goal(name)

    def _read_progress(
        self,
        robot: _Robot,
        channel: GrantChannel,
        progress: GrantProgress,
        participant: Participant,
        closure_time: float,
    ) -> None:
        name, robot.lookahead = progress.robot, progress.limits.lookahead
        vehicle = vehicle_of(progress.limits, participant.speed, self._radius)
        if not channel.is_confirmed:
            channel.is_confirmed, robot.moved_at = True, self._now
            self._uncoordinated.forget(name)
            self._place(name, vehicle, progress.pose, is_movable=not participant.immobility)
            return
        if count := channel.count_passed(progress, self.planner.schedule.paths[name].held):
            self.planner.advance(name, count)
            robot.moved_at = self._now
        is_changed = vehicle != self.planner.schedule.vehicles[name]
        if is_changed or progress.status in ("strayed", "obstructed"):
            self.recall([name])
        if progress.status == "obstructed":
            until = self._now + closure_time
            self.recall(self._closures.add_obstacle(name, progress.pose, vehicle.radius, until))

    def _is_driven_by_hand(self, name: str, pose: Pose) -> bool:
        """Return whether a robot has left its space, and has yet to stop for its recall."""
        channel, schedule = self._robots[name].channel, self.planner.schedule
        if not channel or channel.is_confirmed:
            return False
        distances = np.hypot(*(schedule.paths[name].points - pose.position).T)
        return bool(distances.min() > schedule.spacing)

    def _track(self, name: str, pose: Pose) -> None:
        """Have a robot that keeps to no grant hold the place where it stands, if it does."""
        is_new = name not in self._uncoordinated.names
        stands = self._uncoordinated.stands(name, pose.position, self._now)
        if stands and (is_new or name not in self.planner.agents):
            self._place(name, Vehicle(self._radius, _DEFAULT_MARGIN), pose, is_movable=False)
        elif not stands and name in self.planner.agents:
            self.planner.remove(name)

    def _place(self, name: str, vehicle: Vehicle, pose: Pose, *, is_movable: bool) -> None:
        planner, point = self.planner, np.array([pose.position])
        self.recall(planner.place(name, vehicle, point, pose.yaw or 0.0, is_movable=is_movable))
        self._pass_on_goals(name)

    def _pass_on_goals(self, name: str) -> None:
        schedule, goals = self.planner.schedule, self._robots[name].goals
        radius = schedule.vehicles[name].radius
        known = {goal.position for goal in self.planner.agents[name].goals[:_GOALS_PREPARED]}
        self.planner.set_goals(name, goals := clear_of_walls(goals, schedule.roadmap, radius))
        positions = [goal.position for goal in goals[:_GOALS_PREPARED]]
        self._unprepared |= dict.fromkeys(each for each in positions if each not in known)

    def recall(self, names: Iterable[str]) -> None:
        """Have robots stop, and be planned for anew from where they then stand."""
        for name in names:
            if (robot := self._robots.get(name)) and robot.channel:
                robot.channel.recall()
                self.planner.set_movable(name, False)

    def _plan(self, participants: Mapping[str, Participant], is_paused: bool) -> None:
        planner, now = self.planner, self._now
        is_due = bool(due_for_repair(planner, now))
        if not is_due and now - self._retimed_at < _RETIME_PERIOD:
            if self._unprepared:
                planner.schedule.roadmap.ways_to(self._unprepared.popitem()[0])
            return
        self._retimed_at, delays = now, {}
        for name, robot in self._robots.items():
            if is_paused:
                robot.moved_at = now
            if path := planner.schedule.paths.get(name):
                delays[name] = expected_delay(
                    path, participants[name].work_left, robot.moved_at, now
                )
        planner.retime(now, delays)
        if is_due:
            repair(planner, _WORK_PER_STEP)
        elif not is_paused:
            review(planner)

    def _extend_grant(
        self, name: str, robot: _Robot, channel: GrantChannel, participant: Participant
    ) -> None:
        schedule = self.planner.schedule
        path = before = schedule.paths[name]
        if not path.is_all_held and path.held < (limit := grant_limit(path)):
            clear, mover = len(path.visits), ""
            if self._uncoordinated.names:
                clear, mover = self._uncoordinated.first_in_way(path, schedule.spacing, self._now)
            # A robot that works needs no way yet, and could only block others with it.
            if participant.work_left is None:
                blocker = schedule.extend_grant(name, robot.lookahead, min(limit, clear))
                path = schedule.paths[name]
                robot.waits_for = (blocker or mover) if path.held == 1 else ""
        if before.held == 1 < path.held:
            robot.moved_at = self._now
        goal, index = path.stops[0] if path.stops else (None, 0)
        is_there = goal and robot.goals and index == path.held - 1 and not goal.standoff
        channel.offer(
            path, robot.goals[0].position if is_there else None, self._uncoordinated.names
        )
