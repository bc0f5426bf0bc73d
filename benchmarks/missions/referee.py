"""Holds a simulated mission to its promises, by what was sent and what the robots really did."""

import math
from collections import Counter, defaultdict

from benchmarks.missions.faulty_robot import FaultyRobot
from benchmarks.missions.point_simulation import PointSimulation
from cmrta_ros.mission import MissionView, Presence, TaskState, TaskView, events, occurrence_of
from cmrta_ros.protocol import RobotProfile, RouteOrder

MAX_OVERRUN = 0.02
# Metres. Home is taken from a noisy pose, and a robot this near to it stays where it is.
_NEAR_HOME = 1.0


class BrokenPromiseError(Exception):
    pass


def require(condition: object, promise: str) -> None:
    if not condition:
        raise BrokenPromiseError(promise)


class PromiseReferee:
    """Call `check_step` after each step, and `check_tasks` and `check_robot` at the end.

    Attributes:
        cut_off: Robots that were ever dead, restarted, or out of touch for the whole timeout.
        restarted: Those of them whose follower died, and may have lost a report for good.
        misplaced: Robots whose pose jumped before they had set off, which may move their home.
        accepted: The ids of all tasks that the mission has taken.
        failed_goals: For each task, how often a robot really could not reach it.
    """

    def __init__(self, simulation: PointSimulation) -> None:
        self.cut_off: set[str] = set()
        self.restarted: set[str] = set()
        self.misplaced: set[str] = set()
        self.accepted: set[str] = set()
        self.failed_goals: Counter[str] = Counter()
        self._simulation = simulation
        self._orders: dict[str, RouteOrder] = {}
        self._recorded_done: set[tuple[str, int]] = set()
        self._latest: dict[str, TaskView] = {}
        simulation.allocator.on_event = self._check_event

    def check_step(self) -> MissionView | None:
        """Check the mission as it is now, and return its view unless the allocator is down."""
        if not self._simulation.allocator.is_running:
            self._orders = {}
            return None
        view = self._simulation.mission.view()
        for name, robot in view.robots.items():
            if robot.presence is Presence.LOST or not robot.is_confirming:
                self.cut_off.add(name)
        self._check_view(view)
        tasks = [stop.task_id for each in self._orders.values() for stop in each.stops if stop.job]
        require(len(tasks) == len(set(tasks)), f"a task is in two routes: {sorted(tasks)}")
        self._check_handovers()
        return view

    def check_tasks(self, stored: MissionView) -> Counter[str]:
        """Return how the tasks ended. `stored` is the whole mission, from its state file."""
        doers: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for robot in self._simulation.robots.values():
            for stop, _ in robot.completed:
                doers[stop.task_id][occurrence_of(stop.ticket)].append(robot.name)
        counts: Counter[str] = Counter()
        for task_id in self.accepted:
            task = stored.closed_tasks.get(task_id)
            if task is None:
                raise BrokenPromiseError(f"{task_id} was lost")
            counts[task.state.value] += 1
            is_done = task.state is TaskState.DONE
            require(is_done or task.reason, f"{task_id} ended without a reason")
            is_true = not is_done or task.occurrence in doers[task_id]
            require(is_true, f"{task_id} is recorded done, but nobody did it")
            counts["done twice"] += self._check_duplicates(task, doers[task_id])
        return counts

    def check_robot(self, robot: FaultyRobot, limits: RobotProfile, view: MissionView) -> float:
        """Hold a robot to its limits and its home. Return the share of its range that it drove."""
        used = robot.distance / (limits.range or math.inf)
        require(used <= 1 + MAX_OVERRUN, f"{robot.name} drove {used:.1%} of its range")
        # The load of a task whose report died with its follower cannot be counted.
        load = robot.cargo.load
        fits = load <= (limits.capacity or math.inf) or robot.name in self.restarted
        require(fits, f"{robot.name} took {load} on a capacity of {limits.capacity}")
        if robot.is_alive and view.settings.return_to_start and robot.name not in self.misplaced:
            away = math.dist(robot.pose.position, robot.start.position)
            has_run_out = (limits.range or math.inf) - robot.distance < _NEAR_HOME or used > 0.9
            # What a follower drove just before it died can only be guessed, and is guessed high.
            has_run_out |= robot.name in self.restarted
            is_excused = has_run_out and view.robots[robot.name].end_warning
            require(away < _NEAR_HOME or is_excused, f"{robot.name} ended {away:.1f} m from home")
        return used

    def _check_event(self, event: events.Event) -> None:
        if isinstance(event, events.TaskChanged):
            self._check_task(event.task)
        elif isinstance(event, RouteOrder):
            # A tick's orders come before its changes of tasks, which the view has already.
            view = self._simulation.mission.view()
            for task in (*view.open_tasks.values(), *view.closed_tasks.values()):
                self._note_if_done(task)
            self._orders[event.robot] = event
            for stop in event.stops:
                is_done = (stop.task_id, occurrence_of(stop.ticket)) in self._recorded_done
                require(not is_done, f"{stop.task_id} was sent again after it was recorded done")

    def _check_task(self, task: TaskView) -> None:
        self.accepted.add(task.id)
        self._latest[task.id] = task
        self._note_if_done(task)
        is_fair = task.failures <= self.failed_goals[task.id]
        require(is_fair, f"{task.id} was blamed for a robot's fault")

    def _note_if_done(self, task: TaskView) -> None:
        if task.state is TaskState.DONE:
            self._recorded_done.add((task.id, task.occurrence))

    def _check_view(self, view: MissionView) -> None:
        for task_id in self.accepted:
            # A closed task may have left the history. `check_tasks` looks for it in the state file.
            was_closed = task_id in self._latest and not self._latest[task_id].is_open
            require(was_closed or view.task(task_id), f"{task_id} was accepted and is gone")

    def _check_handovers(self) -> None:
        """A robot may set off for a task only when the one that had it has let go, or is lost."""
        pursuers: dict[tuple[str, int], str] = {}
        for name, robot in self._simulation.robots.items():
            stop = robot.follower.stop
            if stop and stop.job and name not in self.cut_off:
                first = pursuers.setdefault((stop.task_id, occurrence_of(stop.ticket)), name)
                promise = f"{first} and {name} both went for {stop.task_id}, and none was cut off"
                require(first == name, promise)

    def _check_duplicates(self, task: TaskView, doers: dict[int, list[str]]) -> int:
        twice = [robots for robots in doers.values() if len(robots) > 1]
        for robots in twice:
            is_excused = self.cut_off & set(robots)
            require(is_excused, f"{robots} both did {task.id}, and none was cut off")
        extra = sum(len(robots) - 1 for robots in twice)
        heard = sum(len(robots) - 1 for robots in twice if not self.restarted & set(robots))
        is_counted = heard <= task.duplicates <= extra
        require(is_counted, f"{task.id} has {extra} duplicates, {task.duplicates} reported")
        return extra
