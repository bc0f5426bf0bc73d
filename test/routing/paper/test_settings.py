import math
from dataclasses import fields

import pytest

from cmrta_ros.model import InputError
from cmrta_ros.routing.paper import PaperSettings


@pytest.mark.parametrize("setting", fields(PaperSettings), ids=lambda setting: setting.name)
def test_a_value_outside_the_stated_range_is_refused_by_name(setting):
    least, most = setting.metadata["least"], setting.metadata["most"]
    for value in (least - 0.01, most + 0.01, math.nan, "0.5", None):
        with pytest.raises(InputError, match=setting.name):
            PaperSettings(**{setting.name: value})


@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.3), (0.2, 0.3)])
def test_the_mean_must_stay_a_chance(alpha, beta):
    with pytest.raises(InputError, match=f"alpha is {alpha} and beta is {beta}"):
        PaperSettings(alpha=alpha, beta=beta)


@pytest.mark.parametrize(("alpha", "beta"), [(0.7, 0.3), (0.9, 0.1), (0.3, 0.3), (1, 0), (0, 0)])
def test_the_mean_may_touch_zero_and_one(alpha, beta):
    assert PaperSettings(alpha=alpha, beta=beta).alpha == alpha


def test_the_ends_of_the_spread_must_be_in_order():
    with pytest.raises(InputError, match=r"gamma2 \(0.6\) must not be above gamma1 \(0.4\)"):
        PaperSettings(gamma1=0.4, gamma2=0.6)
