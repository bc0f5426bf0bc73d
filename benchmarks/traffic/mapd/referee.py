"""The grid's rules, checked on a record of where the robots were. It imports nothing of ours."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from benchmarks.traffic.mapd.warehouse import Cell, Warehouse


class Service(NamedTuple):
    """Which robot claims to have carried a task, and from which step to which."""

    robot: int
    picked_up: int
    delivered: int


class Record(NamedTuple):
    """Each robot's cell at each step, and the service of each task by its number."""

    positions: Sequence[Sequence[Cell]]
    services: Mapping[int, Service]


def violations(warehouse: Warehouse, record: Record) -> list[str]:
    """Return each way in which a record breaks the rules, in words."""
    return [*_wrong_moves(warehouse, record), *_wrong_services(warehouse, record)]


def count_following(record: Record) -> int:
    """Return how often a robot entered a cell that another was leaving, which the rules allow."""
    return sum(
        len({new for old, new in zip(before, after, strict=True) if new != old} & set(before))
        for before, after in pairwise(record.positions)
    )


def service_time(warehouse: Warehouse, record: Record) -> float:
    """Return the mean steps from release to delivery. Every task must have been delivered."""
    deliveries = enumerate(warehouse.deliveries)
    return fmean(record.services[task].delivered - each.release for task, each in deliveries)


def _wrong_moves(warehouse: Warehouse, record: Record) -> Iterator[str]:
    free = set(warehouse.cells)
    if list(record.positions[0]) != warehouse.starts:
        yield "the robots do not begin at their starts"
    for step, (before, after) in enumerate(pairwise(record.positions), start=1):
        moves = {(old, new) for old, new in zip(before, after, strict=True) if old != new}
        if len(set(after)) < len(after):
            yield f"step {step}: robots share a cell"
        if any((new, old) in moves for old, new in moves):
            yield f"step {step}: robots swap cells"
        if any(abs(x1 - x0) + abs(y1 - y0) != 1 for (x0, y0), (x1, y1) in moves):
            yield f"step {step}: a robot moves to no neighbour"
        if not free.issuperset(after):
            yield f"step {step}: a robot is off the floor"


def _wrong_services(warehouse: Warehouse, record: Record) -> Iterator[str]:
    for task, delivery in enumerate(warehouse.deliveries):
        if task not in record.services:
            yield f"task {task} is not delivered"
            continue
        robot, picked_up, delivered = record.services[task]
        if not delivery.release <= picked_up <= delivered:
            yield f"task {task} is picked up before its release, or after its delivery"
        cells = record.positions[picked_up][robot], record.positions[delivered][robot]
        if cells != (delivery.pickup, delivery.dropoff):
            yield f"task {task} is picked up or delivered at another cell"
    for first, second in pairwise(sorted(record.services.values())):
        if first.robot == second.robot and second.picked_up < first.delivered:
            yield f"step {second.picked_up}: robot {first.robot} carries two tasks"
