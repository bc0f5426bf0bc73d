"""A consistent path for every robot, as goals, robots and the map change."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cmrta_ros.maps.roadmap import Closure, Roadmap
from cmrta_ros.maps.roadmap.roadmap import Nodes
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.traffic import estimates
from cmrta_ros.traffic.agent import Agent
from cmrta_ros.traffic.horizon import Horizon
from cmrta_ros.traffic.parking import find_parking_places
from cmrta_ros.traffic.path_finder import PathFinder
from cmrta_ros.traffic.places import Places
from cmrta_ros.traffic.replacement import Replacement
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.timed_path import ZONE_SET, Goal, TimedPath, Vehicle

# Seconds from one robot's leaving a place to the next one's setting off for it: what the report
# and the grant take, and what the next must have in hand so as not to brake.
DEFAULT_HEADWAY = 0.4
# Seconds for which a path is planned.
DEFAULT_HORIZON = 75.0
# Metres. Parking places are found anew only if robots need a step more room.
_PARKING_SPACING_STEP = 0.05
# The expansions after which further broken paths are only cut short, and left to be repaired.
_MENDING_WORK = 100_000


class TrafficPlanner:
    """Owns a consistent `schedule`, and the `agents` that go with it. It never grants a visit.

    A change only makes the paths consistent again. `repair` and `review` then seek good ones.

    Args:
        parking: The nodes of the parking places. By default they are found from the roadmap.

    Attributes:
        now: The time of the last `retime`.
    """

    def __init__(
        self,
        roadmap: Roadmap,
        *,
        headway: float = DEFAULT_HEADWAY,
        horizon: float = DEFAULT_HORIZON,
        parking: Nodes | None = None,
    ) -> None:
        self.schedule = Schedule(roadmap, headway)
        self.agents: dict[str, Agent] = {}
        self.finder = PathFinder()
        self.horizon_seconds = horizon
        self.now = 0.0
        self._delays: Mapping[str, float] = {}
        self._parking = parking
        self._parking_spacing = 0.0 if parking is None else math.inf
        self._places: Places | None = None

    def copy(self) -> "TrafficPlanner":
        """Return a planner that goes on by itself, in any thread."""
        other = copy.copy(self)
        other.schedule, other.finder, other._places = (
            self.schedule.copy(),
            PathFinder(),
            self.places,
        )
        other.agents = {robot: replace(agent) for robot, agent in self.agents.items()}
        return other

    @property
    def places(self) -> Places:
        roadmap, spacing, places = self.schedule.roadmap, self.schedule.spacing, self._places
        if self._parking is None or spacing > self._parking_spacing:
            self._parking_spacing = (
                math.ceil(spacing / _PARKING_SPACING_STEP) * _PARKING_SPACING_STEP
            )
            self._parking, places = find_parking_places(roadmap, self._parking_spacing), None
        if not places or places.roadmap is not roadmap or places.spacing != spacing:
            places = self._places = Places(roadmap, self._parking, spacing)
        return places

    def place(
        self, robot: str, vehicle: Vehicle, points: FloatArray, heading: float, *, is_movable: bool
    ) -> list[str]:
        """Have a robot hold `points` and no more, and plan the others round it.

        Returns the robots that have been granted a way too close to it, and must be stopped.
        """
        zone_sets = self.schedule.roadmap.zone_sets_at(points).tolist()
        self.schedule.set_path(
            robot, TimedPath.standing(points, zone_sets, heading, self.now), vehicle
        )
        agent = self.agents.setdefault(robot, Agent())
        agent.is_movable = is_movable
        agent.mark_outdated()
        near = self.schedule.too_close(robot)
        self.cut_short([robot, *near])
        return [other for other in near if self.schedule.paths[other].held > 1]

    def place_obstacle(self, description: str, vehicle: Vehicle, point: Point) -> list[str]:
        """As `place`, for something that is no robot's own space. The description is its name."""
        self.agents.setdefault(description, Agent(is_obstacle=True))
        return self.place(description, vehicle, np.array([point], float), 0.0, is_movable=False)

    def remove(self, robot: str) -> None:
        self.schedule.remove(robot)
        del self.agents[robot]
        self.retry_all()

    def set_movable(self, robot: str, is_movable: bool) -> None:
        """Say whether a robot follows its path. If not, it keeps its grant and others go round.

        One that has stopped with more than a point must be placed anew before it follows again.
        """
        if self.agents[robot].is_movable != is_movable:
            self.agents[robot].is_movable = is_movable
            self.agents[robot].mark_outdated()
            self.schedule.set_path(robot, self.schedule.paths[robot].stopped())
            self.cut_short([robot])
            self.retry_all()

    def set_goals(self, robot: str, goals: Sequence[Goal]) -> None:
        """Replace a robot's goals. It follows its present path until `repair` has found another."""
        agent, path = self.agents[robot], self.schedule.paths[robot]
        if not goals and agent.is_returning:
            return
        agent.is_returning, kept = False, path.through(goals)
        is_on_course = bool(kept.stops) and kept.stops[-1][1] == path.stops[-1][1]
        is_same = len(goals) == len(agent.goals) and all(map(Goal.is_same, goals, agent.goals))
        if not (is_same or is_on_course):
            agent.mark_outdated()
        if not (is_same or (goals and agent.goals and goals[-1].is_same(agent.goals[-1]))):
            agent.displaced_at, agent.displacements = None, 0
        agent.goals = tuple(goals)
        self.schedule.set_path(robot, kept)

    def advance(self, robot: str, count: int) -> None:
        """Take in that a robot has reached `count` more of its held points."""
        agent, path = self.agents[robot], self.schedule.paths[robot].after(count)
        if agent.is_returning and len(path.visits) == 1 and path.stops:
            agent.is_returning, agent.goals, path = False, (), path._replace(stops=())
        self.schedule.set_path(robot, path)

    def note_at_goal(self, robot: str) -> None:
        """Take in that a robot works at its first goal, although its path may not begin there."""
        goals, path = self.agents[robot].goals, self.schedule.paths[robot]
        if goals and path.held == 1 and not path.held_part().stops:
            self.schedule.set_path(robot, path.held_part()._replace(stops=((goals[0], 0),)))
            self.agents[robot].mark_outdated()
            self.cut_short([robot])

    def set_closures(self, closures: Sequence[Closure]) -> None:
        self.schedule.roadmap = self.schedule.roadmap.with_closures(closures)
        self.retry_all()

    def set_roadmap(self, roadmap: Roadmap) -> list[str]:
        """Go over to another map or other rules. Return the robots whose grants they forbid."""
        before, schedule = self.schedule.roadmap, self.schedule
        schedule.roadmap, self._parking = roadmap.with_closures(before.closures), None
        are_zones_same = np.array_equal(before.zone_conflicts, roadmap.zone_conflicts)
        broken, forbidden = [], []
        # That sets how far apart the points of two paths must be.
        is_edge_same = before.max_edge == roadmap.max_edge
        for robot, path in list(schedule.paths.items()):
            visits, edges = path.visits.copy(), (path.points[:-1], path.points[1:])
            visits[:, ZONE_SET] = zone_sets = roadmap.zone_sets_at(path.points)
            schedule.set_path(robot, path._replace(visits=visits))
            is_closed = np.isinf(roadmap.segment_costs(*edges))
            is_closed &= np.isfinite(before.segment_costs(*edges))
            is_same = are_zones_same and np.array_equal(zone_sets, path.visits[:, ZONE_SET])
            is_closed |= (not is_edge_same) | ((zone_sets[1:] > 0) & (not is_same))
            if is_closed.any() or (zone_sets[0] and not is_same):
                broken.append(robot)
            if is_closed[: path.held - 1].any():
                forbidden.append(robot)
        self.cut_short(broken)
        self.retry_all()
        return forbidden

    def cut_short(self, robots: Sequence[str]) -> None:
        """End the paths of `robots` with their grants, and mend the paths that this breaks."""
        for robot in robots:
            self._cut(robot)
        standing, limit = list(robots), self.finder.work + _MENDING_WORK
        while standing:
            robot = standing.pop()
            if not self.schedule.paths[robot].is_all_held:
                continue
            waiting = self.schedule.waiting_at_end(robot)
            may_leave = self.agents[robot].is_movable and self.finder.work <= limit
            if waiting and may_leave and self._replace_alone(robot):
                continue
            for other in waiting:
                if self.finder.work > limit or not self._replace_alone(other):
                    self._cut(other)
                    standing.append(other)

    def retime(self, now: float | None = None, delays: Mapping[str, float] | None = None) -> None:
        """As `Schedule.retime`, by default with the time and the delays of the last call."""
        self.now = self.now if now is None else now
        self._delays = self._delays if delays is None else delays
        self.schedule.retime(self.now, self._delays)

    def finish(self, robot: str) -> float:
        """Return when a robot is expected to be through with its goals."""
        schedule = self.schedule
        return estimates.finish(
            schedule.paths[robot], self.agents[robot].goals, schedule.vehicles[robot]
        )

    def dependents(self, robot: str) -> list[str]:
        """Return the robots that would wait for ever if this one went no further than its grant."""
        standing = self.schedule.copy()
        standing.set_path(robot, standing.paths[robot].held_part())
        return standing.waiting_at_end(robot)

    def horizon(self) -> Horizon:
        return Horizon(self.schedule, self.agents, self.places, self.now, self.horizon_seconds)

    def replacement(self) -> Replacement:
        return Replacement(self.schedule, self.agents, self.places, self.finder)

    def commit(self, robot: str, replacement: Replacement) -> None:
        """Take over the paths that were found for the sake of `robot`."""
        before, self.schedule = self.schedule, replacement.schedule
        is_for_end = all(goal.stays for goal in self.agents[robot].goals)
        for other in dict.fromkeys(replacement.displaced):
            agent = self.agents[other]
            if agent.keeps_its_place and not agent.goals:
                agent.goals = (Goal(0, before.paths[other].point(-1), stays=True),)
                agent.is_returning = True
            agent.is_outdated, agent.displaced_at = False, self.now
            agent.displacements += is_for_end and bool(agent.goals)

    def _replace_alone(self, robot: str) -> bool:
        """Give a robot any path that needs nobody to move: through its goals, or else to park."""
        agent = self.agents[robot]
        horizon = self.horizon()
        goals, _ = horizon.reachable(robot, horizon.goals(robot))
        held = [goal for goal in self.schedule.paths[robot].held_part().goals if not goal.stays]
        for tried in (goals, held) if len(goals) > len(held) else (held,):
            if (replacement := self.replacement()).replace(robot, tried):
                self.commit(robot, replacement)
                agent.is_outdated, agent.retry_at = False, -math.inf
                return True
        return False

    def _cut(self, robot: str) -> None:
        if not (path := self.schedule.paths[robot]).is_all_held:
            self.schedule.set_path(robot, path.held_part())
            self.agents[robot].mark_outdated()

    def retry_all(self) -> None:
        """Have every robot that lacks a path try again at once."""
        for agent in self.agents.values():
            agent.retry_at, agent.failures = -math.inf, 0
