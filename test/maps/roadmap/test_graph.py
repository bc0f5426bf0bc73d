import numpy as np
import pytest
from scipy.sparse import csgraph, csr_matrix

from cmrta_ros.maps.roadmap import Graph


@pytest.mark.parametrize("seed", range(20))
def test_cheapest_ways_match_scipys_whatever_the_spread_of_costs(seed):
    """Costs from a thousandth to thousands put nodes in the queue's buckets out of their turn."""
    rng = np.random.default_rng(seed)
    count = 60
    tails, heads = np.nonzero(rng.random((count, count)) < 0.06)
    costs = 10 ** rng.uniform(-3 * (seed % 2), 3.5 * (seed % 3 == 0) + 0.3, len(tails))
    graph = Graph(rng.random((count, 2)), tails.astype(np.intc), heads.astype(np.intc), costs)
    sources, first_costs = np.array([3, 7, 7], dtype=np.intc), rng.uniform(0, 500, 3)
    least, parents = graph.cheapest_ways(sources, first_costs, np.zeros(count, dtype=np.uint8))
    table = csr_matrix((costs, (tails, heads)), shape=(count, count))
    expected = (csgraph.dijkstra(table, indices=sources) + first_costs[:, np.newaxis]).min(axis=0)
    assert least == pytest.approx(expected, rel=1e-5, abs=1e-3)
    for node in np.flatnonzero(parents >= 0):
        step = table[parents[node], node]
        assert least[node] == pytest.approx(least[parents[node]] + step, rel=1e-5, abs=1e-3)
