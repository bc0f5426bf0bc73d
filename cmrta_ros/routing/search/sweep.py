"""Solutions in which each route serves a sector, after Gillett and Miller's sweep."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch, RouteSolution, SearchParameters
from cmrta_ros.routing.search.cooling import longest_weight_for

_MAX_LONGEST_WEIGHT = 1.0
_SMOOTHING = 0.3
# From this share of the longest route on, its bound leaves remote routes little time for work.
_NEAR_BOUND = 0.95
# The higher this power of its remoteness, the surer a remote task is to come early.
_REMOTENESS_POWER = 4
_DEFAULT_SHARE_OF_SECTOR = 0.25
# The distance to a task's neighbour of this rank stands for the legs that it adds to a route.
_SPACING_RANK = 4
# The share of a route that counts as left for work, however remote its tasks are.
_MIN_SLACK = 0.002
# A task weighs as its route's slack to minus a power between these. More sends too many far out.
_SLACK_POWERS = (0.25, 0.6)


def swept_solution(
    instance: Instance,
    search: LocalSearch,
    rng: np.random.Generator,
    balance: float,
    route_count: int,
    longest: float,
    *,
    longest_bound: float = 0.0,
    share_of_sector: float = _DEFAULT_SHARE_OF_SECTOR,
) -> RouteSolution:
    """Return a solution built in a `sweep_order`.

    Args:
        route_count: How many routes to open at once. With 0, insertion opens them as it goes.
        longest: About how long its longest route will be.
        longest_bound: A lower bound on that, if remote sectors are to be narrower near it.
    """
    parameters = SearchParameters(
        longest_weight=min(longest_weight_for(balance), _MAX_LONGEST_WEIGHT),
        smoothing=_SMOOTHING * longest,
    )
    # So near, the bound is as a rule the trip to the most remote task.
    trip_share = longest_bound / longest if longest_bound > _NEAR_BOUND * longest > 0 else 0.0
    order = sweep_order(instance, route_count, rng, trip_share, share_of_sector)
    return search.construct(parameters, order, route_count=route_count)


def sweep_order(
    instance: Instance,
    route_count: int,
    rng: np.random.Generator,
    trip_share: float = 0.0,
    share_of_sector: float = _DEFAULT_SHARE_OF_SECTOR,
) -> NDArray[np.int32]:
    """Return all tasks in a random order of insertion: by priority, and remote ones early.

    The order begins with one remote task from each of `route_count` sectors round the starts. A
    route that begins as a trip to such a task serves others on its way out and back. Annealing is
    slow to find that shape by itself, and a split tour lacks it.

    Args:
        trip_share: The share of a route that the trip to the most remote task takes. The higher it
            is, the less a route can do out there, and the narrower the remote sectors are.
        share_of_sector: A route begins at the most remote task in about this share of its sector.
    """
    count = instance.task_count
    remoteness = _as_shares(instance.start_distances)
    keys = remoteness**_REMOTENESS_POWER * rng.random(count)
    levels = instance.priority_levels.copy()
    if route_count:
        score = remoteness + (rng.random(count) < share_of_sector)
        slack = np.maximum(1 - trip_share * remoteness, _MIN_SLACK)
        work = remoteness * np.sqrt(_spacings(instance)) / slack ** rng.uniform(*_SLACK_POWERS)
        for sector in _sectors(instance, work, route_count, rng):
            levels[sector[score[sector].argmax()]] = -1
    return np.lexsort((-keys, levels)).astype(np.int32)


def _spacings(instance: Instance) -> FloatArray:
    """Return how far each task is from those near it, as a share of the most, and above 0."""
    tasks = np.arange(instance.task_count)
    near = np.column_stack([tasks, instance.nearest_tasks[:, :_SPACING_RANK]])[:, -1]
    return _as_shares(instance.between(tasks, near))


def _as_shares(distances: FloatArray) -> FloatArray:
    finite = np.nan_to_num(distances, posinf=0.0)
    shares: FloatArray = finite / (finite.max() or 1.0) + 1e-9
    return shares


def _sectors(
    instance: Instance, work: np.ndarray, count: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Return the tasks in `count` sectors of equal `work`, beginning mostly at a wide gap."""
    offsets = instance.points[: instance.task_count] - instance.points[instance.starts].mean(axis=0)
    # This rises with the angle, and unlike arctan2 it is the same on every processor.
    pseudo_cosine = offsets[:, 0] / np.maximum(np.abs(offsets).sum(axis=1), 1e-300)
    bearings = np.where(offsets[:, 1] < 0, pseudo_cosine - 1, 1 - pseudo_cosine)
    tasks = np.argsort(bearings, kind="stable")
    gaps = np.diff(bearings[tasks], prepend=bearings.max() - 4) ** 2
    tasks = np.roll(tasks, -rng.choice(len(tasks), p=gaps / gaps.sum()))
    summed = np.cumsum(work[tasks])
    cuts = np.searchsorted(summed, np.arange(1, count) * summed[-1] / count)
    # One task may outweigh a sector, and each sector needs a task.
    numbers = np.arange(1, count)
    spare = np.minimum(np.maximum.accumulate(np.maximum(cuts - numbers, 0)), len(tasks) - count)
    return np.split(tasks, spare + numbers)
