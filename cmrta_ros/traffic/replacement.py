"""Replacing the paths of one robot and of those in its way, all or none."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from cmrta_ros.model import FloatArray, Point
from cmrta_ros.traffic.agent import Agent
from cmrta_ros.traffic.path_finder import PathFinder, SearchResult
from cmrta_ros.traffic.places import Places
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.timed_path import Goal

NOWHERE = np.empty((0, 2))
# A search gets only so many expansions at first, if robots that could be moved may block it.
_QUICK_EXPANSIONS = 4_000
# The most searches of one replacement, and how many robots in a chain make way for each other.
_MAX_SEARCHES = 60
_MAX_DEPTH = 4
# After giving up its end this often to others that make for their own, a robot parks instead.
_MAX_DISPLACEMENTS = 3


class Replacement:
    """Changes a copy of a schedule, which its user takes over only if all has gone well.

    Attributes:
        schedule: The copy.
        displaced: The robots that have been sent out of another's way.
        obstructor: A robot that stands in the way of the last search that failed, if one does.
    """

    def __init__(
        self, schedule: Schedule, agents: Mapping[str, Agent], places: Places, finder: PathFinder
    ) -> None:
        self.schedule = schedule.copy()
        self.displaced: list[str] = []
        self.obstructor = ""
        self._agents = agents
        self._places = places
        self._finder = finder
        self._searches = 0

    def replace(
        self,
        robot: str,
        goals: Sequence[Goal],
        avoided: FloatArray = NOWHERE,
        *,
        max_expansions: int | None = None,
        may_stop_anywhere: bool = True,
    ) -> bool:
        """Give a robot a path through `goals` among the others as they are. Return whether.

        Args:
            avoided: Points in conflict with which the path must not end, unless at a goal.
            may_stop_anywhere: If no parking place can be reached, the path may end elsewhere.
        """
        self._searches += 1
        schedule, find, found = self.schedule, self._finder.find, SearchResult(None)
        if not (goals and goals[-1].stays):
            refuges = self._places.parking_places(self._agents, avoided)
            found = find(schedule, robot, goals, refuges, max_expansions=max_expansions)
            lacks_refuge = not found.path and found.is_certain and found.goals_reached == len(goals)
            if lacks_refuge and may_stop_anywhere:
                refuges = self._places.anywhere(avoided)
                found = find(schedule, robot, goals, refuges, max_expansions=max_expansions)
            if lacks_refuge and may_stop_anywhere and goals and not (found.path or len(avoided)):
                # The goal may be the only place left, and it is no node.
                last = goals[-1].position
                found = find(schedule, robot, goals, last, max_expansions=max_expansions)
        elif place := self._place_to_stay(robot, goals[-1]):
            found = find(schedule, robot, goals, place, max_expansions=max_expansions)
        if found.path:
            schedule.set_path(robot, found.path)
        return found.path is not None

    def replace_group(self, goals: Mapping[str, Sequence[Goal]]) -> bool:
        """Give each robot a path through its goals, each with priority over those after it."""
        for robot in list(goals)[1:]:
            self.schedule.set_path(robot, self.schedule.paths[robot].held_part())
        return all(self.replace(robot, each) for robot, each in goals.items())

    def clear_way(self, robot: str, goals: Sequence[Goal], *, goes_round: bool = True) -> bool:
        """Give a robot a path through `goals`, and others a path out of its way if need be.

        Without `goes_round`, they are moved even if there is a way round them.
        """
        return self._clear_way(robot, goals, NOWHERE, (), goes_round=goes_round)

    def count_movable_in_way(self, robot: str, goals: Sequence[Goal]) -> int:
        """Count those on the robot's way, but not at parking places, which are easily passed."""
        standing = self.schedule.standing_on(robot, self._free_way(robot, goals, NOWHERE))
        paths, parking = self.schedule.paths, self._places.points
        return sum(
            self._agents[other].is_movable and paths[other].point(-1) not in parking
            for other in standing
        )

    def _clear_way(
        self,
        robot: str,
        goals: Sequence[Goal],
        avoided: FloatArray,
        served: tuple[str, ...],
        *,
        goes_round: bool = True,
    ) -> bool:
        """Do `clear_way` for a robot that may itself be making way for those that are `served`."""
        way = self._free_way(robot, goals, avoided)
        standing = self.schedule.standing_on(robot, way) if len(way) else []
        movable = [other for other in standing if self._agents[other].is_movable]
        if movable and goes_round:
            ends = (self.schedule.paths[other].point(-1) for other in movable)
            limit = None if all(map(self._places.is_out_of_the_way, ends)) else _QUICK_EXPANSIONS
            if self.replace(robot, goals, avoided, max_expansions=limit, may_stop_anywhere=False):
                return True
        if movable and len(served) < _MAX_DEPTH:
            sent = self._send_away(movable, np.vstack([avoided, way]), (*served, robot))
            movable = [other for other in movable if other not in sent]
        if self._searches < _MAX_SEARCHES and self.replace(robot, goals, avoided):
            return True
        fixed = [other for other in standing if not self._agents[other].is_movable]
        self.obstructor = next(iter([*fixed, *movable, *standing]), "")
        return False

    def _send_away(
        self, robots: list[str], avoided: FloatArray, served: tuple[str, ...]
    ) -> list[str]:
        """Give `robots` paths that end off the `avoided` points. Return those that got one."""
        sent: list[str] = []
        # Those at the far end of a way can leave it first, or in a dead end those at the near one.
        for order in (robots[::-1], robots):
            for robot in order:
                if robot not in sent and self._searches < _MAX_SEARCHES:
                    goals = self._goals_on_making_way(robot, served)
                    if self.replace(robot, goals, avoided, may_stop_anywhere=False):
                        self._note_displaced(robot, served)
                        sent.append(robot)
        for robot in [each for each in robots if each not in sent]:
            goals = self._goals_on_making_way(robot, (*served, robot))
            if self._searches < _MAX_SEARCHES and self._clear_way(robot, goals, avoided, served):
                self._note_displaced(robot, served)
                sent.append(robot)
        return sent

    def _goals_on_making_way(self, robot: str, served: tuple[str, ...]) -> list[Goal]:
        """Return the goals that a robot keeps: those of its path, or its next if it has none.

        One that is `served` has found no way to its own, and keeps only what it has been granted.
        """
        path, agent = self.schedule.paths[robot], self._agents[robot]
        goals = path.goals or (() if agent.obstruction else agent.goals[:1])
        return [g for g in (path.held_part().goals if robot in served else goals) if not g.stays]

    def _note_displaced(self, robot: str, served: tuple[str, ...]) -> None:
        if robot != served[0]:
            self.displaced.append(robot)

    def _free_way(self, robot: str, goals: Sequence[Goal], avoided: FloatArray) -> FloatArray:
        """Return the way on an empty floor through the goals, or with none to a parking place."""
        path = self.schedule.paths[robot]
        start = path.point(path.held - 1)
        if all(not goal.stays and goal in path.held_part().goals for goal in goals):
            return self._places.way_to(start, self._places.parking_places(self._agents, avoided))
        points = [start, *(goal.position for goal in goals)]
        if goals[-1].stays:
            points[-1] = self._place_to_stay(robot, goals[-1]) or points[-2]
        return np.vstack([self.schedule.roadmap.way(*ends) for ends in pairwise(points)])

    def _place_to_stay(self, robot: str, goal: Goal) -> Point | None:
        """Return the goal's position, or a place nearby if another has the better right to that."""
        parks = bool(goal.standoff) or self._agents[robot].displacements >= _MAX_DISPLACEMENTS
        standing = self.schedule.standing_on(robot, np.array([goal.position], dtype=float))
        if parks or any(map(self._is_at_its_place, standing)):
            return self._places.in_place_of(goal, robot, self.schedule, parks=parks)
        return goal.position

    def _is_at_its_place(self, robot: str) -> bool:
        """Return whether a robot's path ends where it is to stay, or cannot be changed."""
        path, agent = self.schedule.paths[robot], self._agents[robot]
        if path.stops and (last := path.stops[-1][0]).stays:
            return last.position == path.point(-1)
        is_at_home = agent.keeps_its_place and not agent.goals and robot not in self.displaced
        return is_at_home or not agent.is_movable
