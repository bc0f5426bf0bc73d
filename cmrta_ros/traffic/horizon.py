"""Through which of its goals a robot's path should lead now."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.model import Point
from cmrta_ros.traffic.agent import Agent
from cmrta_ros.traffic.places import Places
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.timed_path import ARRIVE, Goal, TimedPath

# The least and the most goals that a path leads through, unless the first is beyond the horizon.
_MIN_GOALS = 2
_MAX_GOALS = 8
# The most seconds that the horizons of all robots add up to. Every path makes every search slower.
_FLEET_SECONDS = 3_000.0
# Seconds after which a displaced robot goes back although others still have far to go.
_ABSENCE = 20.0


class Horizon(NamedTuple):
    """The planner's state at `now`, for paths that look up to `seconds` ahead."""

    schedule: Schedule
    agents: Mapping[str, Agent]
    places: Places
    now: float
    seconds: float

    def goals(self, robot: str) -> Sequence[Goal]:
        """Return the goals within the horizon, less an end that the robot has given up for now."""
        speed, time = self.schedule.vehicles[robot].speed, self.now
        goals: list[Goal] = []
        for goal in self.agents[robot].goals[: 1 if self._is_far_off(robot) else _MAX_GOALS]:
            if len(goals) >= _MIN_GOALS and time - self.now > self._seconds:
                break
            goals.append(goal)
            time = max(time + goal.metres / speed, goal.not_before) + goal.dwell
        if goals and goals[-1].stays and not self._may_return(robot, goals[-1]):
            del goals[-1]
        return goals

    def reachable(self, robot: str, goals: Sequence[Goal]) -> tuple[Sequence[Goal], str]:
        """Return the goals up to the first that no way leads to, and what is in that one's way."""
        roadmap, path = self.schedule.roadmap, self.schedule.paths[robot]
        origin, granted = path.point(path.held - 1), len(path.held_part().stops)
        for count, goal in enumerate(goals[granted:], start=granted):
            if not len(roadmap.way(origin, goal.position)):
                return goals[:count], _obstruction(roadmap, origin, goal.position)
            origin = goal.position
        return goals, ""

    def others_have_unplanned_goals(self, robot: str) -> bool:
        """Return whether another robot has yet to get a path through goals that it can reach."""
        for other, agent in self.agents.items():
            unplanned = agent.goals[len(self.schedule.paths[other].stops) :]
            is_giving_way = unplanned and unplanned[0].stays and agent.displaced_at is not None
            is_able = agent.is_movable and not agent.obstruction
            if other != robot and unplanned and is_able and not is_giving_way:
                return True
        return False

    @property
    def _seconds(self) -> float:
        return fleet_horizon(self.seconds, len(self.agents))

    def _is_far_off(self, robot: str) -> bool:
        """Return whether a robot will not even get to its first goal within the horizon."""
        path, goals = self.schedule.paths[robot], self.agents[robot].goals
        if path.stops:
            return bool(path.visits[path.stops[0][1], ARRIVE] - self.now > self._seconds)
        metres = math.dist(path.point(0), goals[0].position) if goals else 0.0
        return metres / self.schedule.vehicles[robot].speed > self._seconds

    def _may_return(self, robot: str, end: Goal) -> bool:
        since = self.agents[robot].displaced_at
        if since is None or not self.others_have_unplanned_goals(robot):
            return True
        return self.now - since > _ABSENCE and self.places.is_out_of_the_way(end.position)


def fleet_horizon(seconds: float, robots: int) -> float:
    """Return the horizon of each of so many robots, which is at most `seconds`."""
    return min(seconds, _FLEET_SECONDS / max(robots, 1))


def is_running_out(path: TimedPath, goal_count: int, now: float, seconds: float) -> bool:
    """Return whether a path has used up half its horizon, and its robot has further goals."""
    if len(path.stops) >= min(goal_count, _MAX_GOALS // 2):
        return False
    return not path.stops or path.last_arrival - now < seconds / 2


def _obstruction(roadmap: Roadmap, origin: Point, goal: Point) -> str:
    """Return what closes every way between two points."""
    if closure := roadmap.closure_at(goal):
        return closure.cause
    way = roadmap.with_closures(()).way(origin, goal) if roadmap.closures else np.empty((0, 2))
    closures = (roadmap.closure_at((x, y)) for x, y in way.tolist())
    return next((each.cause for each in closures if each), "the walls and zones of the map")
