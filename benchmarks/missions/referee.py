"""Holds a simulated mission to its promises, by what was sent and what the robots really did."""

import math
from collections import Counter, defaultdict

from benchmarks.missions.faulty_robot import FaultyRobot
from benchmarks.missions.world import World
from cmrta_ros.mission import Presence, TaskState, occurrence_of
from cmrta_ros.protocol import RobotProfile, RouteOrder

MOST_OVERRUN = 0.02
# Metres. Home is taken from a noisy pose, and a robot this near to it stays where it is.
_NEAR_HOME = 1.0


class BrokenPromiseError(Exception):
    pass


def require(condition: object, promise: str) -> None:
    if not condition:
        raise BrokenPromiseError(promise)


class Referee:
    """Call `look` after each step, and `conclude` at the end.

    Attributes:
        cut_off: Robots that were ever dead, restarted, or out of touch for the whole timeout.
        forgetful: Those of them that may have lost a report for good.
        misplaced: Robots whose pose jumped before they had set off, which may move their home.
        failed_goals: For each task, how often a robot really could not reach it.
    """

    def __init__(self, world: World) -> None:
        self.cut_off: set[str] = set()
        self.forgetful: set[str] = set()
        self.misplaced: set[str] = set()
        self.accepted: set[str] = set()
        self.failed_goals: Counter[str] = Counter()
        self._world = world
        self._routes: dict[str, RouteOrder] = {}
        self._recorded_done: set[tuple[str, int]] = set()
        self._version: object = None
        world.on_orders = self._look_at_orders

    def look(self) -> None:
        mission = self._world.mission
        if not self._world.is_up:
            self._routes = {}
            return
        for name, member in mission.view().robots.items():
            if member.presence is Presence.LOST or not member.is_confirming:
                self.cut_off.add(name)
        self._look_at_the_tasks()
        tasks = [
            stop.task_id for orders in self._routes.values() for stop in orders.stops if stop.job
        ]
        require(len(tasks) == len(set(tasks)), f"a task is in two routes: {sorted(tasks)}")

    def conclude(self) -> Counter[str]:
        """Return how the tasks ended."""
        doers: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for robot in self._world.robots.values():
            for task, ticket, _ in robot.done:
                doers[task][occurrence_of(ticket)].append(robot.name)
        counts: Counter[str] = Counter()
        for task in self.accepted:
            record = self._world.mission.view().task(task)
            if record is None or record.is_open:
                raise BrokenPromiseError(f"{task} was lost")
            counts[record.state.value] += 1
            require(
                record.state is TaskState.DONE or record.reason, f"{task} ended without a reason"
            )
            is_true = record.state is not TaskState.DONE or record.occurrence in doers[task]
            require(is_true, f"{task} is recorded done, but nobody did it")
            counts["done twice"] += self._duplicates(task, doers[task], record.duplicates)
        return counts

    def check_robot(self, robot: FaultyRobot, limits: RobotProfile) -> float:
        """Hold a robot to its limits and its home. Return the share of its range that it drove."""
        used = robot.distance / (limits.range or math.inf)
        require(used <= 1 + MOST_OVERRUN, f"{robot.name} drove {used:.1%} of its range")
        # The load of a task whose report died with its follower cannot be counted.
        fits = robot.carried <= (limits.capacity or math.inf) or robot.name in self.forgetful
        require(fits, f"{robot.name} took {robot.carried} on a capacity of {limits.capacity}")
        mission = self._world.mission
        has_home = mission.view().settings.return_to_start and robot.name not in self.misplaced
        if robot.is_alive and has_home:
            away = math.dist(robot.place.position, robot.start.position)
            has_run_out = (limits.range or math.inf) - robot.distance < _NEAR_HOME or used > 0.9
            # What a follower drove just before it died can only be guessed, and is guessed high.
            has_run_out |= robot.name in self.forgetful
            is_excused = has_run_out and mission.view().robots[robot.name].end_warning
            require(away < _NEAR_HOME or is_excused, f"{robot.name} ended {away:.1f} m from home")
        return used

    def _look_at_the_tasks(self) -> None:
        view = self._world.mission.view()
        if self._version == (version := (view.open_tasks, view.closed_tasks)):
            return
        self._version = version
        for task in self.accepted:
            require(view.task(task), f"{task} was accepted and is gone")
        for record in [*view.open_tasks.values(), *view.closed_tasks.values()]:
            self.accepted.add(record.id)
            is_fair = record.failures <= self.failed_goals[record.id]
            require(is_fair, f"{record.id} was blamed for a robot's trouble")
            if record.state is TaskState.DONE:
                self._recorded_done.add((record.id, record.occurrence))

    def _look_at_orders(self, orders: RouteOrder) -> None:
        self._look_at_the_tasks()
        self._routes[orders.robot] = orders
        for stop in orders.stops:
            is_done = (stop.task_id, occurrence_of(stop.ticket)) in self._recorded_done
            require(not is_done, f"{stop.task_id} was sent again after it was recorded done")

    def _duplicates(self, task: str, rounds: dict[int, list[str]], reported: int) -> int:
        twice = [robots for robots in rounds.values() if len(robots) > 1]
        for robots in twice:
            require(self.cut_off & set(robots), f"{robots} both did {task}, and none was cut off")
        extra = sum(len(robots) - 1 for robots in twice)
        heard = sum(len(robots) - 1 for robots in twice if not self.forgetful & set(robots))
        require(heard <= reported <= extra, f"{task} has {extra} duplicates, {reported} reported")
        return extra
