"""Carrying out the planner's paths: progress comes in, and grants go out."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cmrta_ros.maps.polylines import as_points
from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.model import Point
from cmrta_ros.protocol import Grant, GrantProgress
from cmrta_ros.traffic import estimates
from cmrta_ros.traffic.grants import GrantIssuer
from cmrta_ros.traffic.participant import Participant, Space, TrafficView
from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.progress import expected_delay, grant_limit
from cmrta_ros.traffic.repair import due_for_repair, repair
from cmrta_ros.traffic.review import review
from cmrta_ros.traffic.timed_path import Goal
from cmrta_ros.traffic.tracker import RobotTracker

# Seconds between retimings, each of which is followed by one review if no path is due.
_RETIME_PERIOD = 0.3
# The expansions after which a step begins no further repair.
_WORK_PER_STEP = 20_000
# For so many of a robot's goals, distances are found in advance, by steps with no other work.
_GOALS_PREPARED = 4


class Coordinator:
    """Grants each robot the next stretch of its path once all that are to go first have passed.

    Times are seconds on any clock that does not jump. The arguments are those of `RobotTracker`.
    """

    def __init__(
        self, roadmap: Roadmap, *, radius: float, session: int, numbers: Iterator[int]
    ) -> None:
        self.planner = TrafficPlanner(roadmap)
        self.tracker = RobotTracker(self.planner, radius=radius, session=session, numbers=numbers)
        self._now = self._retimed_at = -math.inf
        self._unprepared: dict[Point, None] = {}
        self._waits_for: dict[str, str] = {}
        self._waited: dict[str, float] = defaultdict(float)

    def set_roadmap(self, roadmap: Roadmap, radius: float) -> None:
        self.tracker.radius = radius
        self.tracker.recall(self.planner.set_roadmap(roadmap))

    def set_goals(self, robot: str, goals: Sequence[Goal]) -> None:
        self.tracker.set_goals(robot, goals)
        if agent := self.planner.agents.get(robot):
            self._unprepared |= dict.fromkeys(g.position for g in agent.goals[:_GOALS_PREPARED])

    def receive(self, progress: GrantProgress) -> None:
        """Keep a robot's message for the next `step`."""
        if (robot := self.tracker.robots.get(progress.robot)) and robot.issuer:
            robot.issuer.receive(progress)

    def step(
        self,
        now: float,
        participants: Mapping[str, Participant],
        *,
        closure_time: float,
        is_paused: bool = False,
    ) -> list[Grant]:
        """Return the grants to send. While it `is_paused`, none of them lets a robot drive on."""
        seconds, self._now = now - self._now, now
        if math.isinf(seconds):
            self.planner.now = now
        self.tracker.update(participants, now, closure_time)
        self._plan(participants, is_paused)
        grants, self._waits_for = [], {}
        for name, robot in self.tracker.robots.items():
            if not (issuer := robot.issuer):
                continue
            if issuer.is_confirmed:
                # A robot that works needs no way yet, and could only block others with it.
                if not is_paused and participants[name].work_left is None:
                    self._extend_grant(name)
                self._offer(name, issuer)
            if grant := issuer.take_grant(now):
                grants.append(grant)
        for name in self._waits_for:
            self._waited[name] += seconds
        return grants

    def space(self, robot: str) -> Space | None:
        """Return what a robot holds, if anything."""
        if not (path := self.planner.schedule.paths.get(robot)):
            return None
        points = as_points(path.points[: path.held])
        return Space(points, self.planner.schedule.vehicles[robot].reach)

    def is_held_up(self, robot: str) -> bool:
        """Return whether a robot stands because it has not been granted any way."""
        path = self.planner.schedule.paths.get(robot)
        return robot not in self.tracker.uncoordinated.names and (not path or path.held == 1)

    def is_at_its_end(self, robot: str) -> bool:
        """Return whether a robot is where it is to stay, or at the place that stands for that."""
        path = self.planner.schedule.paths.get(robot)
        return bool(path and len(path.visits) == 1 and path.stops and path.stops[0][0].stays)

    def obstruction(self, robot: str) -> str:
        """Return what closes every way to a robot's next goal, in words, or nothing."""
        return agent.obstruction if (agent := self.planner.agents.get(robot)) else ""

    def view(self, name: str, clock: float) -> TrafficView | None:
        """Return a robot that keeps to grants, with times as if it were `clock` now."""
        robot, path = self.tracker.robots.get(name), self.planner.schedule.paths.get(name)
        if not (robot and robot.issuer and path):
            return None
        agent, vehicle = self.planner.agents[name], self.planner.schedule.vehicles[name]
        points, offset = as_points(path.points), clock - self._now
        arrivals = estimates.arrivals(path, agent.goals, vehicle)[: len(robot.goals)]
        departures = estimates.departures(path, agent.goals, arrivals)
        lacks_path = len(path.stops) < len(agent.goals) and not agent.obstruction
        return TrafficView(
            granted=points[: path.held],
            planned=points[path.held :],
            waits_for=self._waits_for.get(name, ""),
            obstruction=agent.obstruction,
            waited=self._waited.get(name, 0.0),
            arrivals=tuple(time + offset for time in arrivals),
            departures=tuple(time + offset for time in departures),
            finish=self.planner.finish(name) + offset if agent.goals else None,
            is_settled=not agent.is_movable or (len(points) == 1 and not lacks_path),
        )

    def _plan(self, participants: Mapping[str, Participant], is_paused: bool) -> None:
        planner, now = self.planner, self._now
        is_due = bool(due_for_repair(planner, now))
        if not is_due and now - self._retimed_at < _RETIME_PERIOD:
            if self._unprepared:
                planner.schedule.roadmap.ways_to(self._unprepared.popitem()[0])
            return
        self._retimed_at, delays = now, {}
        for name, robot in self.tracker.robots.items():
            if is_paused:
                robot.moved_at = now
            if path := planner.schedule.paths.get(name):
                work_left = participants[name].work_left
                delays[name] = expected_delay(path, work_left, robot.moved_at, now)
        planner.retime(now, delays)
        if is_due:
            repair(planner, _WORK_PER_STEP)
        elif not is_paused:
            review(planner)

    def _extend_grant(self, name: str) -> None:
        schedule, robot = self.planner.schedule, self.tracker.robots[name]
        path, uncoordinated = schedule.paths[name], self.tracker.uncoordinated
        if path.is_all_held or path.held >= (limit := grant_limit(path)):
            return
        clear, mover = limit, ""
        if uncoordinated.names:
            clear, mover = uncoordinated.first_in_way(path, schedule.spacing, self._now)
        blocker = schedule.extend_grant(name, robot.lookahead, min(limit, clear)) or mover
        if schedule.paths[name].held == 1 and blocker:
            self._waits_for[name] = blocker
        elif path.held == 1:
            robot.moved_at = self._now

    def _offer(self, name: str, issuer: GrantIssuer) -> None:
        """Make the held part of its path a robot's grant, and say if that ends at its stop."""
        path, goals = self.planner.schedule.paths[name], self.tracker.robots[name].goals
        goal, index = path.stops[0] if path.stops else (None, 0)
        is_there = goal and goals and index == path.held - 1 and not goal.standoff
        issuer.offer(
            path, goals[0].position if is_there else None, self.tracker.uncoordinated.names
        )
