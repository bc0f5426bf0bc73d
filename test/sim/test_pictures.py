import numpy as np
import pytest

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.sim.pictures import drives_of, simplify_track


@pytest.mark.parametrize("seed", range(5))
def test_a_simplified_track_is_short_and_keeps_every_turn_and_reversal(seed):
    rng = np.random.default_rng(seed)
    speeds = np.repeat(rng.choice([0.05, 0.05, 0, -0.05], 20), 50)
    headings = np.cumsum(np.repeat(rng.choice([0, 0, 0, 0.01, -0.1], 20), 50))
    points = np.cumsum(speeds * [np.cos(headings), np.sin(headings)], axis=1).T
    track = simplify_track(points)
    line = Polyline(list(map(tuple, track.tolist())))
    assert len(track) < len(points) / 2
    assert max(line.project(tuple(point))[1] for point in points[::10]) < 0.03


def test_a_short_halt_is_part_of_a_drive_and_a_long_one_is_not():
    xs = np.array([0, 0, 1, 1, 2, 2, 2, 2, 3, 3])
    times, points = np.arange(10.0), np.column_stack([xs, xs])
    assert drives_of(times, points) == [(1, 4), (7, 8)]
    assert drives_of(times, 0 * points) == []
