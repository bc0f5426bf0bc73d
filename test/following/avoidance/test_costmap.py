import itertools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.avoidance.costmap import CellCosts, LocalCostmap
from cmrta_ros.following.avoidance.world_model import MIN_CLEARANCE
from cmrta_ros.model import Pose

WORLD_MODEL = WorldModel("a", 0.2)
COSTMAP = LocalCostmap(WORLD_MODEL, [(1, -2), (1.4, -1.9)], 0.45, max_side=100)


@pytest.mark.parametrize("outwards", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_scipy_finds_on_the_same_edges(seed, outwards):
    rng, centres = np.random.default_rng(seed), COSTMAP.centres
    costs = CellCosts.from_clearance(rng.uniform(-0.1, 0.4, len(centres)))
    costs = costs._replace(is_exit_only=rng.random(len(centres)) < 0.15)
    edges = np.zeros((len(centres), len(centres)))
    for cell, adjacent in itertools.permutations(range(len(centres)), 2):
        metres = math.dist(centres[cell], centres[adjacent])
        origin, end = (cell, adjacent) if outwards else (adjacent, cell)
        if (
            metres < 1.5 * COSTMAP.cell_size
            and COSTMAP.contains(tuple(centres[cell]))
            and costs.clearance[end] >= min(MIN_CLEARANCE, costs.clearance[origin])
            and costs.is_exit_only[origin] >= costs.is_exit_only[end]
        ):
            edges[cell, adjacent] = metres * costs.per_metre[end]
    root = COSTMAP.cell_at((1.2, -2))
    costs_found = (tree := COSTMAP.search(costs, root, outwards=outwards)).costs
    assert costs_found == pytest.approx(dijkstra(edges, indices=root))
    for cell in np.flatnonzero(np.isfinite(costs_found)).tolist():
        steps = itertools.pairwise(tree.to_root(cell))
        assert sum(edges[parent, child] for child, parent in steps) == pytest.approx(
            costs_found[cell]
        )


def test_a_path_is_one_line_in_the_open_and_keeps_its_corner_round_an_obstacle():
    start, end = COSTMAP.cell_at((0.7, -2.3)), COSTMAP.cell_at((1.7, -1.6))
    x, y = COSTMAP.centres.T
    for is_wall in (x > 9, (x > 0.75) & (y < -1.65)):
        costs = CellCosts.from_clearance(np.where(is_wall, -0.1, 0.5))
        cells = COSTMAP.search(costs, end, outwards=False).to_root(start)
        path = COSTMAP.shortcut(costs, cells)
        assert (len(path) > 2) == is_wall.any()
        assert [COSTMAP.cell_at(path[0]), COSTMAP.cell_at(path[-1])] == [start, end]
        middles = [tuple(np.mean(pair, axis=0)) for pair in itertools.pairwise(path)]
        assert not any(is_wall[COSTMAP.cell_at(middle)] for middle in middles)


@pytest.mark.parametrize("seed", range(5))
def test_the_clearance_of_the_cells_is_that_of_their_centres(seed):
    rng, world_model = np.random.default_rng(seed), WorldModel("a", 0.2)
    for name, (x, y) in zip("bcd", rng.normal((1, -2), 0.8, (3, 2)), strict=True):
        world_model.receive_intent(Intent(name, Pose(x, y), rng.uniform(0.1, 0.4)), 0.0)
    world_model.receive_intent(Intent("far", Pose(1e8, -1e8), 0.2), 0.0)
    others = world_model.neighbours(0.0)
    expected = world_model.robot_clearance(others, COSTMAP.centres)
    assert COSTMAP.robot_clearance(others) == pytest.approx(expected)
