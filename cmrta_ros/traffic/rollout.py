"""Trying goals on a copy of the present paths, to see when the robots would be through."""

from collections.abc import Mapping, Sequence

from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.repair import repair
from cmrta_ros.traffic.review import review
from cmrta_ros.traffic.timed_path import Goal
from cmrta_ros.traffic.wall_clearance import clear_of_walls

# Rounds in which each robot without a path tries again, since others have moved meanwhile.
_ROUNDS = 3


class Rollout:
    """The paths that `planner` would find for other `goals`. It stays as it is.

    A robot that is not in `goals` keeps those that it has.

    Attributes:
        is_complete: It has not run out of `max_work`, which is in expansions. Otherwise the robots
            that it has not come to go by the lengths of their ways.
    """

    def __init__(
        self, planner: TrafficPlanner, goals: Mapping[str, Sequence[Goal]], max_work: float
    ) -> None:
        self._before = planner.schedule
        self._planner = planner = planner.copy()
        self._is_reviewed = False
        for robot, wanted in goals.items():
            radius = planner.schedule.vehicles[robot].radius
            planner.set_goals(robot, clear_of_walls(wanted, planner.schedule.roadmap, radius))
        for _ in range(_ROUNDS):
            planner.retry_all()
            planner.retime()
            repair(planner, max_work - self.work)
        planner.retime()
        self.is_complete = self.work < max_work

    @property
    def work(self) -> int:
        """The expansions that it has taken."""
        return self._planner.finder.work

    def review(self, max_work: float) -> None:
        """Improve the paths once, as the coordinator would while they are driven."""
        limit = self.work + max_work
        while not self._is_reviewed and self.work < limit and review(self._planner):
            self._planner.retime()
        self._is_reviewed = True

    def hand_over(self, planner: TrafficPlanner) -> None:
        """Give `planner` these paths, if its robots have stood still since it was copied."""
        before, present = self._before, planner.schedule
        is_same = (before.roadmap, before.vehicles) == (present.roadmap, present.vehicles) and all(
            len(path.visits) == len(before.paths[robot].visits) == 1
            and path.point(0) == before.paths[robot].point(0)
            and planner.agents[robot].is_movable == self._planner.agents[robot].is_movable
            for robot, path in present.paths.items()
        )
        if is_same:
            found = self._planner.copy()
            planner.schedule, planner.agents = found.schedule, found.agents

    def seconds_left(self, robot: str) -> float:
        """Return how long it would be until a robot is through."""
        return self._planner.finish(robot) - self._planner.now
