"""Common dispatch rules, on robots that make 1 m/s and lose no time to messages."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from cmrta_ros.model import Point, Task

STEP_SECONDS = 0.25


@dataclass(frozen=True)
class Workload:
    """Where the robots start, and each task with the time at which it comes."""

    starts: list[Point]
    tasks: list[tuple[float, Task]]


@dataclass(frozen=True)
class DispatchResult:
    distance: float
    finished: dict[str, float]

    @property
    def finish(self) -> float:
        return max(self.finished.values())

    def mean_wait(self, work: Workload) -> float:
        """From a task's coming to the start of the work there."""
        waits = (self.finished[task.id] - task.service_time - came for came, task in work.tasks)
        return statistics.fmean(waits)

    def busy_share(self, work: Workload) -> float:
        service = math.fsum(task.service_time for _, task in work.tasks)
        return (self.distance + service) / (len(work.starts) * self.finish)


@dataclass
class QueuedRobot:
    """A robot that will be at `position`, with nothing begun, at the time `free_at`."""

    position: Point
    free_at: float = 0.0
    queue: list[Task] = field(default_factory=list)


# A rule moves tasks from the waiting list into the robots' queues.
Rule = Callable[[list[QueuedRobot], list[Task], float], None]


def _free(robots: list[QueuedRobot], now: float) -> list[QueuedRobot]:
    return [robot for robot in robots if robot.free_at <= now and not robot.queue]


def nearest_free_robot(robots: list[QueuedRobot], waiting: list[Task], now: float) -> None:
    """The oldest task goes to the nearest robot that is free."""
    while waiting and (free := _free(robots, now)):
        task = waiting.pop(0)
        min(free, key=lambda robot: math.dist(robot.position, task.position)).queue.append(task)


def nearest_pair(robots: list[QueuedRobot], waiting: list[Task], now: float) -> None:
    """Of all free robots and waiting tasks, the two that are closest are matched."""
    while waiting and (free := _free(robots, now)):
        pairs = ((robot, task) for robot in free for task in waiting)
        robot, task = min(pairs, key=lambda pair: math.dist(pair[0].position, pair[1].position))
        waiting.remove(task)
        robot.queue.append(task)


def sequential_auction(robots: list[QueuedRobot], waiting: list[Task], now: float) -> None:
    """Robots bid when they would finish with a task at its best place. The lowest bid wins."""
    while waiting:
        bids = ((*_bid(robot, task, now), robot, task) for robot in robots for task in waiting)
        _, index, robot, task = min(bids, key=lambda bid: bid[0])
        waiting.remove(task)
        robot.queue.insert(index, task)


def _bid(robot: QueuedRobot, task: Task, now: float) -> tuple[float, int]:
    way, new = [robot.position, *(queued.position for queued in robot.queue)], task.position
    detours = [math.dist(a, new) + math.dist(new, b) - math.dist(a, b) for a, b in pairwise(way)]
    detours.append(math.dist(way[-1], new))
    service = math.fsum(queued.service_time for queued in [*robot.queue, task])
    length = math.fsum(math.dist(a, b) for a, b in pairwise(way)) + min(detours)
    return max(now, robot.free_at) + length + service, detours.index(min(detours))


RULES: dict[str, Rule] = {
    "nearest free robot": nearest_free_robot,
    "nearest robot and task": nearest_pair,
    "sequential auction": sequential_auction,
}


def run_rule(work: Workload, rule: Rule) -> DispatchResult:
    robots = [QueuedRobot(start) for start in work.starts]
    coming, waiting = list(reversed(work.tasks)), list[Task]()
    now, distance, finished = 0.0, 0.0, dict[str, float]()
    while len(finished) < len(work.tasks):
        while coming and coming[-1][0] <= now:
            waiting.append(coming.pop()[1])
        rule(robots, waiting, now)
        for robot in robots:
            if robot.queue and robot.free_at <= now:
                task = robot.queue.pop(0)
                way = math.dist(robot.position, task.position)
                distance += way
                robot.position, robot.free_at = task.position, now + way + task.service_time
                finished[task.id] = robot.free_at
        now += STEP_SECONDS
    return DispatchResult(distance, finished)
