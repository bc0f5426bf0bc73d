"""Seeded problems on tables with forbidden legs and shortcuts."""

import dataclasses
import math

import numpy as np

from cmrta_ros import DistanceTable, Problem, Robot, Task
from support.random_problems import mixed_problem, plain_problem


def on_legs(legs, robots, **options):
    """Node n is at (n, 0), and is task `tn` unless a robot starts or ends there."""
    count = 1 + max(map(max, legs))
    table = np.full((count, count), math.inf)
    for leg, length in legs.items():
        table[leg] = length
    taken = {place.x for robot in robots for place in (robot, robot.end_pose or robot)}
    tasks = [Task(f"t{n}", n, 0) for n in range(count) if n not in taken]
    metric = DistanceTable([(n, 0) for n in range(count)], table)
    return Problem(robots, tasks, metric=metric, **options)


def ring(size, *, two_way=False, **fields):
    legs = {(n, (n + 1) % size): 1 for n in range(size)}
    if two_way:
        legs |= {(head, tail): 1 for tail, head in legs}
    return on_legs(legs, [Robot("a", 0, 0, **fields)])


def sparse_problem(seed, task_count, robot_count):
    """A plain or mixed fleet on a table that is sparse, or full but far from metric."""
    rng = np.random.default_rng(seed)
    problem = mixed_problem(seed, task_count, robot_count)
    if seed % 3 == 0:
        problem = plain_problem(seed, task_count, robot_count, one_depot=seed % 2)
    shape = (len(problem.points()),) * 2
    table = rng.uniform(1, 40, shape)
    is_far = rng.random(shape) < rng.uniform(0.4, 0.75)
    table[is_far] = 500 if seed % 5 == 1 else math.inf
    if seed % 4 == 0:
        table = np.triu(table) + np.triu(table).T
    return dataclasses.replace(problem, metric=DistanceTable(problem.points(), table))


def planted_problem(seed, task_count, robot_count, *, extra_legs, two_way=False):
    """Return a problem with hidden tours that serve every task, and their total length.

    Each node also has `extra_legs` legs to random others.
    """
    rng = np.random.default_rng(seed)
    count = robot_count + task_count
    legs, total = {}, 0.0
    for tail in range(count):
        for head in rng.integers(count, size=extra_legs).tolist():
            legs[tail, head] = rng.uniform(1, 10)
    shares = np.array_split(robot_count + rng.permutation(task_count), robot_count)
    for start, share in enumerate(shares):
        for leg in zip([start, *share.tolist()], [*share.tolist(), start], strict=True):
            legs[leg] = rng.uniform(1, 10)
            total += legs[leg]
            if two_way:
                legs[leg[::-1]] = legs[leg]
    if two_way:
        for (tail, head), length in list(legs.items()):
            legs[tail, head] = legs.setdefault((head, tail), length)
    return on_legs(legs, [Robot(f"r{n}", n, 0) for n in range(robot_count)]), total
