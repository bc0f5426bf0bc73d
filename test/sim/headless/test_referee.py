import math
from itertools import combinations

import numpy as np
import pytest
from support.missions import walled_floor

from cmrta_ros.maps.walls import Walls
from cmrta_ros.sim.headless import Trace, referee


def gap_to_the_wall(x, y, radius):
    """The wall of `walled_floor` is the box from (5, 0) to (5.1, 8)."""
    return math.hypot(max(5 - x, 0, x - 5.1), max(y - 8, 0)) - radius


@pytest.mark.parametrize("seed", range(5))
def test_contacts_and_clearances_are_those_of_a_plain_count_in_chunks_of_any_size(
    monkeypatch, seed
):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(referee, "_CHUNK_POSES", int(rng.integers(1, 60)))
    names, radii = ("a", "b", "c"), rng.uniform(0.1, 0.4, 3).tolist()
    poses = rng.uniform((3, 3, 0), (4.95, 4, 1), (40, 3, 3)).repeat(2, axis=0)
    poses[50:, 1] = poses[50, 1]
    trace = Trace(names, np.arange(80) / 10, poses)
    gaps = {
        (names[n], None): [gap_to_the_wall(x, y, radii[n]) for x, y, _ in poses[:, n]]
        for n in range(3)
    }
    to_walls = min(map(min, gaps.values()))
    for m, n in combinations(range(3), 2):
        apart = np.hypot(*(poses[:, m, :2] - poses[:, n, :2]).T)
        gaps[names[m], names[n]] = apart - radii[m] - radii[n]
    expected = {
        (row / 10, *pair)
        for pair, each in gaps.items()
        for row, gap in enumerate(each)
        if gap < referee.TOUCH and (row == 0 or each[row - 1] >= referee.TOUCH)
    }
    found = referee.measure_trace(trace, radii, Walls(walled_floor().map))
    assert len(found.contacts) == len(expected) > 5
    assert {contact[:3] for contact in found.contacts} == expected
    assert found.wall_clearance == pytest.approx(to_walls)
    assert found.robot_clearance == pytest.approx(min(min(g) for p, g in gaps.items() if p[1]))
    assert found.last_moves == (7.8, 5.0, 7.8)
