import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

from cmrta_ros.routing.bounds.forests import SpanningTree, cheapest_forest


@pytest.mark.parametrize("size", [1, 2, 3, 40])
@pytest.mark.parametrize("levels", [2, 1000])
def test_both_methods_find_a_cheapest_tree_even_among_ties(size, levels):
    rng = np.random.default_rng(size)
    matrix = np.triu(rng.integers(levels, size=(size, size)) + 1.0, 1)
    matrix += matrix.T
    multipliers = rng.integers(levels, size=size).astype(float)
    penalised = matrix + multipliers + multipliers[:, None]
    tails, heads = np.triu_indices(size, 1)
    by_prim, by_boruvka = SpanningTree(size), SpanningTree(size)
    by_prim.prim(matrix, multipliers)
    by_boruvka.boruvka(tails.astype(np.int32), heads.astype(np.int32), penalised[tails, heads])
    for tree in (by_prim, by_boruvka):
        one, other, costs = tree.edges()
        assert costs.tolist() == penalised[one, other].tolist()
        assert costs.sum() == minimum_spanning_tree(np.triu(penalised, 1)).sum()


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_sizes_are_those_of_a_full_search(seed):
    rng = np.random.default_rng(seed)
    edges, task_costs, depot_edges = (
        np.append(0, np.sort(rng.normal(size=size)).cumsum()) for size in (7, 8, 4)
    )
    divisors = np.append(1, rng.uniform(0.1, 1, 4).cumsum())
    min_served, min_working = 1 + seed % 8, 1 + seed % 3
    expected = min(
        ((edges[served - working] + task_costs[served] + depot_edges[working]) / divisors[working])
        for served, working in itertools.product(range(min_served, 9), range(min_working, 5))
        if working <= served
    )
    assert (
        cheapest_forest(edges, task_costs, depot_edges, divisors, min_served, min_working)[0]
        == expected
    )
