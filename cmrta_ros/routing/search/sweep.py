"""Orders of insertion under which each route serves a sector, after Gillett and Miller's sweep."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.routing.instance import Instance

# The higher this power of its remoteness, the surer a remote task is to come early.
_REMOTENESS_POWER = 4
# A route's first task is the most remote of about this share of its sector's tasks.
_SHARE_OF_SECTOR = 0.25


def sweep_order(
    instance: Instance, route_count: int, rng: np.random.Generator
) -> NDArray[np.int32]:
    """Return all tasks in a random order of insertion: by priority, and remote ones early.

    The order begins with one remote task from each of `route_count` sectors round the starts. A
    route that begins as a trip to such a task serves others on its way out and back. Annealing is
    slow to find that shape by itself, and a split tour lacks it.
    """
    count = instance.task_count
    remoteness = np.nan_to_num(instance.start_distances, posinf=0.0)
    remoteness = remoteness / (remoteness.max() or 1.0) + 1e-9
    keys = remoteness**_REMOTENESS_POWER * rng.random(count)
    levels = instance.priority_levels.copy()
    if route_count:
        score = remoteness + (rng.random(count) < _SHARE_OF_SECTOR)
        for sector in _sectors(instance, remoteness, route_count, rng):
            levels[sector[score[sector].argmax()]] = -1
    return np.lexsort((-keys, levels)).astype(np.int32)


def _sectors(
    instance: Instance, remoteness: np.ndarray, count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Return the tasks in `count` sectors by bearing, beginning mostly at a wide gap."""
    offsets = instance.points[: instance.task_count] - instance.points[instance.starts].mean(axis=0)
    # This rises with the angle, and unlike arctan2 it is the same on every processor.
    pseudo_cosine = offsets[:, 0] / np.maximum(np.abs(offsets).sum(axis=1), 1e-300)
    bearings = np.where(offsets[:, 1] < 0, pseudo_cosine - 1, 1 - pseudo_cosine)
    tasks = np.argsort(bearings, kind="stable")
    gaps = np.diff(bearings[tasks], prepend=bearings.max() - 4) ** 2
    tasks = np.roll(tasks, -rng.choice(len(tasks), p=gaps / gaps.sum()))
    work = np.cumsum(remoteness[tasks])
    cuts = np.searchsorted(work, np.arange(1, count) * work[-1] / count)
    # One task may outweigh a sector, and each sector needs a task.
    numbers = np.arange(1, count)
    spare = np.minimum(np.maximum.accumulate(np.maximum(cuts - numbers, 0)), len(tasks) - count)
    return np.split(tasks, spare + numbers)
