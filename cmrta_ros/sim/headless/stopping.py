"""When a run ends by itself."""

from collections.abc import Sequence

from cmrta_ros.mission import MissionView, TaskState, TaskView
from cmrta_ros.sim.headless.disc_robot import DiscRobot
from cmrta_ros.sim.headless.scenario import Scenario
from cmrta_ros.sim.headless.task_log import TaskLog

# A driver gives up on traffic after 90 s, and a robot with a fault tries again within 60 s.
_STUCK_SECONDS = 200.0
_CELL_METRES = 1.0


def is_finished(view: MissionView, robots: Sequence[DiscRobot], tasks: TaskLog) -> bool:
    """Tell whether the fleet has done all that it can of the tasks that are released.

    With tasks that repeat, that is when each has had its turn. Otherwise the living robots must
    also have come to their ends.
    """
    if tasks.unsettled:
        if not all(_is_unassignable(view.task(task_id)) for task_id in tasks.unsettled):
            return False
        # A robot that is absent for now may yet take them.
        if any(robot.can_drive and not view.robots[robot.name].is_present for robot in robots):
            return False
    if not all(map(_is_unassignable, view.open_tasks.values())):
        return True
    return not view.is_planning and all(
        robot.follower.activity == "idle" and not view.robots[robot.name].stops
        for robot in robots
        if robot.is_alive
    )


def _is_unassignable(task: TaskView | None) -> bool:
    return task is not None and task.state is TaskState.UNASSIGNED


class Watchdog:
    """Notices a deadlock or a livelock: a long time in which no robot has made progress.

    A robot makes progress when it works at an unsettled task, or enters a cell of the floor in
    which it has not been since the last change. There are only so many of those.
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
        """Look at the robots. `changed_at` is when the tasks or the faults last changed."""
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
