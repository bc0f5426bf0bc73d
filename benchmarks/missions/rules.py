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
class Outcome:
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
class Carrier:
    """A robot that will be at `place`, with nothing begun, at the time `free_at`."""

    place: Point
    free_at: float = 0.0
    queue: list[Task] = field(default_factory=list)


# A rule moves tasks from the waiting list into the robots' queues.
Rule = Callable[[list[Carrier], list[Task], float], None]


def _free(carriers: list[Carrier], now: float) -> list[Carrier]:
    return [carrier for carrier in carriers if carrier.free_at <= now and not carrier.queue]


def nearest_free_robot(carriers: list[Carrier], waiting: list[Task], now: float) -> None:
    """The oldest task goes to the nearest robot that is free."""
    while waiting and (free := _free(carriers, now)):
        task = waiting.pop(0)
        min(free, key=lambda carrier: math.dist(carrier.place, task.position)).queue.append(task)


def nearest_pair(carriers: list[Carrier], waiting: list[Task], now: float) -> None:
    """Of all free robots and waiting tasks, the two that are closest are matched."""
    while waiting and (free := _free(carriers, now)):
        pairs = ((carrier, task) for carrier in free for task in waiting)
        carrier, task = min(pairs, key=lambda pair: math.dist(pair[0].place, pair[1].position))
        waiting.remove(task)
        carrier.queue.append(task)


def sequential_auction(carriers: list[Carrier], waiting: list[Task], now: float) -> None:
    """Robots bid when they would finish with a task at its best place. The lowest bid wins."""
    while waiting:
        bids = (
            (*_bid(carrier, task, now), carrier, task) for carrier in carriers for task in waiting
        )
        _, position, carrier, task = min(bids, key=lambda bid: bid[0])
        waiting.remove(task)
        carrier.queue.insert(position, task)


def _bid(carrier: Carrier, task: Task, now: float) -> tuple[float, int]:
    way, new = [carrier.place, *(queued.position for queued in carrier.queue)], task.position
    detours = [math.dist(a, new) + math.dist(new, b) - math.dist(a, b) for a, b in pairwise(way)]
    detours.append(math.dist(way[-1], new))
    service = math.fsum(queued.service_time for queued in [*carrier.queue, task])
    length = math.fsum(math.dist(a, b) for a, b in pairwise(way)) + min(detours)
    return max(now, carrier.free_at) + length + service, detours.index(min(detours))


RULES: dict[str, Rule] = {
    "nearest free robot": nearest_free_robot,
    "nearest robot and task": nearest_pair,
    "sequential auction": sequential_auction,
}


def simulate(work: Workload, rule: Rule) -> Outcome:
    carriers = [Carrier(start) for start in work.starts]
    coming, waiting = list(reversed(work.tasks)), list[Task]()
    now, distance, finished = 0.0, 0.0, dict[str, float]()
    while len(finished) < len(work.tasks):
        while coming and coming[-1][0] <= now:
            waiting.append(coming.pop()[1])
        rule(carriers, waiting, now)
        for carrier in carriers:
            if carrier.queue and carrier.free_at <= now:
                task = carrier.queue.pop(0)
                way = math.dist(carrier.place, task.position)
                distance += way
                carrier.place, carrier.free_at = task.position, now + way + task.service_time
                finished[task.id] = carrier.free_at
        now += STEP_SECONDS
    return Outcome(distance, finished)
