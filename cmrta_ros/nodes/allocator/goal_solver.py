"""From a goal of `allocate` or `allocate_jobs` to its result."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.action import Allocate, AllocateJobs
from cmrta_ros.mission import Settings
from cmrta_ros.model import Front, Metric, Problem, Robot, Station, StraightLines, Task, checks
from cmrta_ros.nodes.allocator.suspect_times import describe_suspect_time
from cmrta_ros.nodes.common.conversions.extras import check_no_extras
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message, time_to_message
from cmrta_ros.nodes.common.conversions.jobs import job_from_message
from cmrta_ros.nodes.common.conversions.places import (
    Places,
    places_from_message,
    station_from_message,
)
from cmrta_ros.nodes.common.conversions.plans import front_to_message, schedule_to_message
from cmrta_ros.nodes.common.conversions.robots import robot_from_message, robot_from_state_message
from cmrta_ros.nodes.common.conversions.tasks import check_task_count, task_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.routing import Progress, solve


@dataclass(frozen=True)
class GoalSolver:
    """Solves one goal, in any thread. Its methods raise InputError for one that cannot be used.

    Attributes:
        settings, metric, places: The allocator's, which hold where the goal says nothing else.
        header: The allocator's frame, and the time at which the goal came.
        on_progress, stop: As `solve` takes them.
    """

    settings: Settings
    metric: Metric
    places: Places
    header: Header
    _: KW_ONLY
    on_progress: Callable[[Progress], None]
    stop: threading.Event

    def allocate(self, goal: Allocate.Goal) -> Allocate.Result:
        self._check(goal, goal.tasks)
        robots = [robot_from_state_message(robot, self.settings) for robot in goal.robots]
        tasks = [task_from_message(task).task for task in goal.tasks]
        front = self._solve(goal, self.settings, robots, tasks)
        return Allocate.Result(success=True, front=self._front_message(front))

    def allocate_jobs(self, goal: AllocateJobs.Goal) -> AllocateJobs.Result:
        self._check(goal, goal.jobs)
        start = seconds_from_message(goal.start) or seconds_from_message(self.header.stamp)
        checks.number(start, "start", least=0)
        places = {**self.places, **places_from_message(goal.places)}
        settings = replace(self.settings, front_size=goal.front_size or self.settings.front_size)
        tasks = [job_from_message(job, places).task for job in goal.jobs]
        front = self._solve(
            goal,
            settings,
            [robot_from_message(robot, settings, places, start=start) for robot in goal.robots],
            [task.shifted(-start) for task in tasks],
            [station_from_message(station, places) for station in goal.stations],
        )
        if warning := describe_suspect_time(tasks, start):
            front = replace(front, warnings=(*front.warnings, warning))
        return AllocateJobs.Result(
            success=True,
            front=self._front_message(front),
            start=time_to_message(start),
            schedules=[schedule_to_message(allocation, start) for allocation in front],
        )

    def _check(self, goal: Any, tasks: Sequence[object]) -> None:
        check_frame(goal.header.frame_id, self.header.frame_id)
        check_task_count(tasks)
        check_no_extras(goal.extras)

    def _solve(
        self,
        goal: Any,
        settings: Settings,
        robots: Sequence[Robot],
        tasks: Sequence[Task],
        stations: Sequence[Station] = (),
    ) -> Front:
        """Return the front, by those fields of `goal` that both actions have."""
        problem = Problem(
            robots,
            tasks,
            metric=self.metric if goal.use_map else StraightLines(),
            use_all_robots=goal.use_all_robots,
            stations=stations,
        )
        settings = replace(
            settings,
            balance=settings.balance if goal.balance < 0 else goal.balance,
            engine=goal.engine or settings.engine,
        )
        options = settings.search_options() | ({"seed": goal.seed} if goal.seed >= 0 else {})
        return solve(
            problem,
            time_limit=goal.time_limit or (None if goal.iterations else settings.time_limit),
            iterations=goal.iterations or None,
            on_progress=self.on_progress,
            stop=self.stop,
            **options,
        )

    def _front_message(self, front: Front) -> msg.ParetoFront:
        return front_to_message(front, front.pick_index(), 0, self.header)
