from itertools import combinations, pairwise

import numpy as np
import pytest
from support.paper import costs_of_routes, from_depot, instance_of, mixed_problem

from cmrta_ros import DistanceTable, Problem
from cmrta_ros.routing.paper.batch import Batch
from cmrta_ros.routing.paper.padded_instance import PaddedInstance


def merged(order, target, applied, as_printed=False):
    batch = Batch(PaddedInstance(from_depot([(0, 0)] * len(order))), [order])
    batch.merge(np.array([target], np.int32), np.array([applied], np.uint8), as_printed)
    return list(batch.orders[0])


def split(instance, order, for_total=False):
    batch = Batch(PaddedInstance(instance), [order])
    batch.split(np.array([for_total], np.uint8))
    return batch


def tours(order, cuts):
    return [list(order[first:end]) for first, end in pairwise(cuts)]


def test_the_swap_of_the_papers_example():
    # (6, 3, 8, 5, 1) with {2, 4} gives (6, 5, 8, 3, 1). Here the five are numbered by size.
    assert merged([3, 1, 4, 2, 0], [3, 2, 4, 1, 0], [0, 1, 0, 0, 0]) == [3, 2, 4, 1, 0]


@pytest.mark.parametrize(
    ("applied", "expected"),
    [
        ([0, 0, 0, 0], [0, 1, 2, 3]),
        ([1, 0, 0, 0], [2, 1, 0, 3]),
        ([0, 1, 0, 0], [0, 2, 1, 3]),
        ([1, 0, 1, 0], [2, 1, 3, 0]),
        ([0, 0, 0, 1], [0, 1, 2, 3]),
        ([1, 1, 1, 0], [2, 0, 3, 1]),
    ],
)
def test_alg_3_records_all_swaps_on_a_copy_and_applies_some(applied, expected):
    # The copy goes 0123, 2103, 2013, 2031 by the swaps {0, 2}, {1, 2} and {2, 3}.
    assert merged([0, 1, 2, 3], [2, 0, 3, 1], applied) == expected


def test_alg_3_with_every_swap_gives_the_target():
    rng = np.random.default_rng(0)
    for size in range(1, 40):
        target = rng.permutation(size).tolist()
        assert merged(rng.permutation(size), target, [1] * size) == target


def test_alg_3_as_printed_misses_the_target():
    # {0, 1} sends node 0 home and {2, 3} node 2, but nothing comes back for nodes 1 and 3.
    assert merged([0, 1, 2, 3], [3, 0, 1, 2], [1] * 4, as_printed=True) == [1, 0, 3, 2]


def test_the_two_splits_of_one_sequence():
    instance = from_depot([(0.5, 0), (4, 0), (0, 3)], robots=2)
    for_total, for_longest = (split(instance, [0, 1, 2], objective) for objective in (True, False))
    # Cutting after task 0 gives tours of 1 and 12, and after task 1 tours of 8 and 6.
    assert (list(for_total.cuts[0]), for_total.costs().tolist()) == ([0, 1, 3], [[13, 12]])
    assert (list(for_longest.cuts[0]), for_longest.costs().tolist()) == ([0, 2, 3], [[14, 8]])


@pytest.mark.parametrize("uphill", [False, True])
def test_each_split_is_the_best_of_all_cuts(uphill):
    rng = np.random.default_rng(1)
    for _ in range(60):
        robots = int(rng.integers(1, 5))
        tasks = int(rng.integers(robots, 10))
        instance = instance_of(mixed_problem(rng, tasks, robots, uphill=uphill))
        order = rng.permutation(tasks)
        every = [
            costs_of_routes(instance, tours(order, [0, *cuts, tasks]))
            for cuts in combinations(range(1, tasks), robots - 1)
        ]
        found = split(instance, order, True).costs()[0, 0], split(instance, order).costs()[0, 1]
        assert found == pytest.approx(np.min(every, axis=0))


def test_alg_4_uncrosses_a_square():
    batch = split(from_depot([(1, 1), (1, 0), (0, 1)]), [0, 1, 2])
    assert batch.costs()[0, 0] == pytest.approx(2 + 2 * 2**0.5)
    batch.improve()
    assert batch.costs()[0, 0] == pytest.approx(4)


def plain_pass(instance, order, as_printed):
    """Alg. 4 on one tour, measuring the whole tour for every pair of edges."""
    order = list(order)
    for first, last in combinations(range(len(order)), 2):
        turned = [*order[:first], *order[first : last + 1][::-1], *order[last + 1 :]]
        if instance.schedule(0, turned).distance <= instance.schedule(0, order).distance:
            if as_printed:
                order[first], order[last] = order[last], order[first]
            else:
                order = turned
    return order


@pytest.mark.parametrize("as_printed", [False, True])
@pytest.mark.parametrize("symmetric", [False, True])
def test_alg_4_equals_the_plain_algorithm(symmetric, as_printed):
    rng = np.random.default_rng(2)
    for tasks in range(1, 16):
        problem = mixed_problem(rng, tasks, 1)
        # Whole numbers make ties exact.
        table = rng.integers(1, 30, [len(problem.points())] * 2)
        metric = DistanceTable(problem.points(), table + table.T if symmetric else table)
        instance = instance_of(Problem(problem.robots, problem.tasks, metric=metric))
        order = rng.permutation(tasks)
        batch = split(instance, order)
        batch.improve(as_printed)
        assert list(batch.orders[0]) == plain_pass(instance, order, as_printed)


def test_alg_4_as_printed_can_lengthen_a_tour_and_ours_cannot():
    rng = np.random.default_rng(3)
    padded = PaddedInstance(from_depot(rng.random((12, 2)), robots=1))
    batch = Batch(padded, [rng.permutation(12) for _ in range(200)])
    batch.split(np.zeros(200, np.uint8))
    for _ in range(3):
        before = batch.costs()
        batch.improve()
        assert (batch.costs() <= before + 1e-12).all()
    before = batch.costs()
    batch.improve(True)
    assert (batch.costs() > before + 1e-3).any()
