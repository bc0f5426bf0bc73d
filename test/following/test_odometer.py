import math
import random

import pytest

from cmrta_ros.following.odometer import Odometer


def count(points, noise=0.0, seed=0):
    chance, odometer = random.Random(seed), Odometer()
    for x, y in points:
        odometer.update((chance.gauss(x, noise), chance.gauss(y, noise)), reach=0.25)
    odometer.flush()
    return odometer.metres


@pytest.mark.parametrize("seed", range(5))
def test_ten_minutes_of_noise_while_parked_count_next_to_nothing(seed):
    assert count([(0, 0)] * 12_000, noise=0.05, seed=seed) < 1


@pytest.mark.parametrize(("noise", "most"), [(0.0, 1.0), (0.02, 1.01), (0.05, 1.06)])
def test_a_drive_is_counted_whole_and_noise_errs_on_the_safe_side(noise, most):
    circle = [(5 * math.cos(n / 200), 5 * math.sin(n / 200)) for n in range(4001)]
    assert 0.999 <= count(circle, noise) / 100 <= most


def test_a_jump_and_its_way_back_count_only_the_steps_that_they_hide():
    line = [(n / 10, 60 if 30 < n < 60 else 0) for n in range(101)]
    assert count(line) == pytest.approx(10)
