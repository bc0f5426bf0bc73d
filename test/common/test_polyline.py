import math
import random

import numpy as np
import pytest

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.protocol import leg_length

ELBOW = Polyline([(0, 0), (3, 0), (3, 0), (3, 4)])


@pytest.mark.parametrize(
    ("arc_length", "point"),
    [(-1, (0, 0)), (1.5, (1.5, 0)), (3, (3, 0)), (4, (3, 1)), (7, (3, 4)), (math.inf, (3, 4))],
)
def test_a_point_lies_at_its_arc_length_or_at_the_nearer_end(arc_length, point):
    assert ELBOW.point_at(arc_length) == point
    assert ELBOW.points_at(np.array([arc_length], dtype=float)).tolist() == [list(point)]


def test_a_single_corner_is_a_line_without_length():
    dot = Polyline([(1, 2)])
    assert (dot.length, dot.point_at(5), dot.project((4, 6))) == (0, (1, 2), (0, 5))
    assert dot.sample(0.1)[1].tolist() == [[1, 2]]


def test_a_line_without_corners_is_refused():
    with pytest.raises(ValueError, match="needs a corner"):
        Polyline([])


@pytest.mark.parametrize("seed", range(20))
def test_a_part_has_its_length_and_a_projection_is_the_nearest_point_of_it(seed):
    rng = random.Random(seed)
    line = Polyline([(rng.randint(0, 4), rng.randint(0, 4)) for _ in range(rng.randint(1, 7))])
    start, end = sorted(rng.uniform(0, line.length) for _ in range(2))
    assert leg_length(line.corners_between(start, end)) == pytest.approx(end - start)

    point = rng.uniform(-1, 5), rng.uniform(-1, 5)
    arc_length, distance = line.project(point, start=start, end=end)
    sampled = np.hypot(*(line.points_at(np.linspace(start, end, 5_000)) - point).T).min()
    assert start <= arc_length <= end
    assert math.dist(line.point_at(arc_length), point) == pytest.approx(distance)
    assert sampled - 0.01 <= distance <= sampled + 1e-9
