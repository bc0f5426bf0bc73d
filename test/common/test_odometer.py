import math
import random

import pytest

from cmrta_ros.common.odometer import Odometer


def count(points, noise=0.0, seed=0):
    rng, odometer = random.Random(seed), Odometer()
    for x, y in points:
        odometer.update((rng.gauss(x, noise), rng.gauss(y, noise)), max_distance=0.25)
    odometer.flush()
    return odometer.metres


@pytest.mark.parametrize("seed", range(5))
def test_ten_minutes_of_noise_while_parked_count_next_to_nothing(seed):
    assert count([(0, 0)] * 12_000, noise=0.05, seed=seed) < 1


@pytest.mark.parametrize(("noise", "most"), [(0.0, 1.005), (0.02, 1.015), (0.05, 1.06)])
def test_a_drive_is_counted_whole_and_noise_errs_on_the_safe_side(noise, most):
    circle = [(5 * math.cos(n / 200), 5 * math.sin(n / 200)) for n in range(4001)]
    assert 0.999 <= count(circle, noise) / 100 <= most


@pytest.mark.parametrize("degrees", [45, 90, 120])
def test_sharp_corners_are_not_cut(degrees):
    points, heading = [(0.0, 0.0)], 0.0
    for step in range(2000):
        heading += math.radians(degrees) * (step % 37 == 0) * (-1) ** (step // 37)
        x, y = points[-1]
        points.append((x + 0.05 * math.cos(heading), y + 0.05 * math.sin(heading)))
    assert count(points) == pytest.approx(100, abs=0.5)


def test_a_jump_and_its_way_back_count_only_the_steps_that_they_hide():
    line = [(n / 10, 60 if 30 < n < 60 else 0) for n in range(101)]
    assert count(line) == pytest.approx(10)


def test_a_hairpin_between_two_long_steps_counts():
    odometer = Odometer((0.0, 0.4))
    for position in [(0.0, 0.0), (0.3, 0.0), (0.3, 0.4)]:
        odometer.update(position, max_distance=1.0)
    odometer.flush()
    assert 1.1 <= odometer.metres <= 1.41
