"""When a run ends by itself."""

from collections.abc import Collection, Sequence

from cmrta_ros.mission import MissionView, TaskState, TaskView
from cmrta_ros.sim.headless.disc_robot import DiscRobot
from cmrta_ros.sim.headless.result import Ending
from cmrta_ros.sim.headless.scenario import Scenario
from cmrta_ros.sim.headless.task_log import TaskLog

# A driver gives up on traffic after 90 s, and a robot with a fault tries again within 60 s.
_STUCK_SECONDS = 200.0
_CELL_METRES = 1.0


def natural_ending(
    view: MissionView, robots: Sequence[DiscRobot], tasks: TaskLog, silent: Collection[str]
) -> Ending | None:
    """Return how the run ends if the fleet has done all that it can of the released tasks.

    That is `"one_round"` if a task that repeats is still open. Otherwise it is `"finished"`, once
    the living robots are at their ends. The robots named in `silent` will never be heard again,
    and need only have come to rest.
    """
    heard = [robot for robot in robots if robot.is_alive and robot.name not in silent]
    if tasks.unsettled:
        if not all(_is_unassignable(view.task(task_id)) for task_id in tasks.unsettled):
            return None
        # A robot that is absent for now may yet take them.
        if any(robot.can_drive and not view.robots[robot.name].is_present for robot in heard):
            return None
    if not all(map(_is_unassignable, view.open_tasks.values())):
        return "one_round"
    if view.is_planning or any(
        robot.is_alive and robot.follower.activity in ("driving", "working") for robot in robots
    ):
        return None
    are_at_ends = all(
        robot.follower.activity == "idle" and not view.robots[robot.name].stops for robot in heard
    )
    return "finished" if are_at_ends else None


def _is_unassignable(task: TaskView | None) -> bool:
    return task is not None and task.state is TaskState.UNASSIGNED


class Watchdog:
    """Notices a deadlock or a livelock: a long time in which no robot has made progress.

    A robot makes progress when it works at an unsettled task, or enters a cell of the floor in
    which it has not been since the tasks or faults last changed. So a robot that drives in circles
    makes none.
    """

    def __init__(self, scenario: Scenario, robots: Sequence[DiscRobot], tasks: TaskLog) -> None:
        settings, fleet = scenario.settings, scenario.problem.robots
        slowest = min(robot.speed for robot in fleet)
        waits = settings.robot_timeout + settings.retry_delay + settings.startup_wait
        searches = settings.time_limit + settings.max_plan_delay
        self._timeout = _STUCK_SECONDS + 2 * _CELL_METRES / slowest + waits + searches
        self._robots = robots
        self._tasks = tasks
        self._visited: set[tuple[str, float, float]] = set()
        self._changed_at = 0.0
        self._progress_at = max(robot.busy_for for robot in fleet)

    def is_stuck(self, now: float, changed_at: float) -> bool:
        """Record where the robots are, and tell whether they have long made no progress.

        `changed_at` is when the tasks or the faults last changed.
        """
        if changed_at > self._changed_at:
            self._changed_at = changed_at
            self._visited.clear()
        known = len(self._visited)
        self._visited.update(
            (robot.name, robot.pose.x // _CELL_METRES, robot.pose.y // _CELL_METRES)
            for robot in self._robots
        )
        if len(self._visited) > known or any(map(self._is_at_new_work, self._robots)):
            self._progress_at = max(self._progress_at, now)
        return now - self._progress_at > self._timeout

    def _is_at_new_work(self, robot: DiscRobot) -> bool:
        stop = robot.follower.stop
        is_working = robot.is_alive and robot.follower.activity == "working"
        return is_working and stop is not None and stop.task_id in self._tasks.unsettled
