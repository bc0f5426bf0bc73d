"""Notices a deadlock or a livelock: a long time in which no robot has made progress."""

import bisect
from collections.abc import Sequence

from cmrta_ros.model import Task
from cmrta_ros.sim.headless.disc_robot import DiscRobot
from cmrta_ros.sim.headless.scenario import Scenario
from cmrta_ros.sim.headless.task_log import TaskLog

# A driver gives up on traffic after 90 s, and a robot with a fault tries again within 60 s.
_STUCK_SECONDS = 200.0
_CELL_METRES = 1.0


class Watchdog:
    """Times the fleet's progress. The wait for the window of an unsettled task counts as such."""

    def __init__(self, scenario: Scenario, robots: Sequence[DiscRobot], tasks: TaskLog) -> None:
        settings, problem = scenario.settings, scenario.problem
        slowest = min(robot.speed for robot in problem.robots)
        waits = settings.robot_timeout + settings.retry_delay + settings.startup_wait
        waits += settings.charge_timeout if problem.stations else 0.0
        searches = settings.time_limit + settings.max_plan_delay
        self._timeout = _STUCK_SECONDS + 2 * _CELL_METRES / slowest + waits + searches
        self._robots = robots
        self._tasks = tasks
        self._openings = sorted(
            (time, task.id) for task in problem.tasks for time in _window_openings(task)
        )
        self._progress = [_RobotProgress(robot, tasks) for robot in robots]
        self._changed_at = 0.0
        self._progress_at = max(robot.busy_for for robot in problem.robots)

    def is_stuck(self, now: float, changed_at: float) -> bool:
        """Record what the robots do, and tell whether they have long made no progress.

        `changed_at` is when the tasks, the faults or the stations last changed.
        """
        opened = bisect.bisect(self._openings, now, key=lambda opening: opening[0])
        changed_at = max(changed_at, self._openings[opened - 1][0] if opened else 0.0)
        if changed_at > self._changed_at:
            self._changed_at = changed_at
            self._progress = [_RobotProgress(robot, self._tasks) for robot in self._robots]
        if sum(each.update() for each in self._progress):
            self._progress_at = max(self._progress_at, now)
        return now - self._progress_at > self._timeout and not any(
            task_id in self._tasks.unsettled for _, task_id in self._openings[opened:]
        )


class _RobotProgress:
    """What one robot has achieved since the last change, so that going in circles is no progress.

    It is progress to work at an unsettled task, to make the first visit to a station, to charge
    higher than before at one, and to enter a cell of the floor that is new since that first visit.
    """

    def __init__(self, robot: DiscRobot, tasks: TaskLog) -> None:
        self._robot = robot
        self._tasks = tasks
        self._cells: set[tuple[float, float]] = set()
        self._first_tickets: dict[str, int] = {}
        self._highest_ranges: dict[str, float] = {}

    def update(self) -> bool:
        """Record what the robot does now, and return whether that is progress."""
        pose, known = self._robot.pose, len(self._cells)
        self._cells.add((pose.x // _CELL_METRES, pose.y // _CELL_METRES))
        is_new_cell = len(self._cells) > known
        return self._is_at_new_work() or is_new_cell

    def _is_at_new_work(self) -> bool:
        robot = self._robot
        stop, activity = robot.follower.stop, robot.follower.activity
        if not (robot.is_alive and stop and activity in ("working", "charging")):
            return False
        if not stop.station:
            return stop.task_id in self._tasks.unsettled
        station = stop.station.id
        if station not in self._first_tickets:
            self._first_tickets[station] = stop.ticket
            self._cells.clear()
        if activity == "working":
            return self._first_tickets[station] == stop.ticket
        highest = self._highest_ranges.get(station, 0.0)
        self._highest_ranges[station] = max(highest, robot.battery.range)
        return robot.battery.range > highest


def _window_openings(task: Task) -> list[float]:
    return [stop.earliest for stop in (task, task.dropoff) if stop and stop.earliest > 0]
