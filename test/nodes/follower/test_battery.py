import math
from contextlib import suppress

import pytest
from sensor_msgs.msg import BatteryState

from cmrta_ros.model import InputError
from cmrta_ros.nodes.follower.battery import Battery, state_of_charge


def after(*percentages, scale=1):
    battery = Battery("/battery_state", scale=scale)
    for percentage in percentages:
        with suppress(InputError):
            battery.update(BatteryState(percentage=float(percentage)), odometer=0)
    return battery


def charge(battery):
    return pytest.approx(battery.estimate(1, odometer=0))


@pytest.mark.parametrize("scale", [1, 100])
def test_a_battery_without_a_percentage_is_read_by_its_charge(scale):
    assert (
        state_of_charge(BatteryState(percentage=math.nan, charge=1.0, capacity=4.0), scale) == 0.25
    )


@pytest.mark.parametrize("percentage", [math.nan, -0.1, 1.2, 80.0, math.inf])
def test_a_charge_that_is_no_share_is_refused(percentage):
    with pytest.raises(InputError, match="from 0 to 1"):
        state_of_charge(BatteryState(percentage=percentage))


@pytest.mark.parametrize(
    ("percentage", "scale", "share"), [(10, 100, 0.1), (1.2, 100, 0.012), (1.02, 1, 1), (0, 1, 0)]
)
def test_the_scale_says_what_is_full(percentage, scale, share):
    battery = after(percentage, scale=scale)
    assert (charge(battery), battery.fault) == (share, "")


@pytest.mark.parametrize("readings", [[10], [1.2], [10, 1.2, 1, 0.9], [1, 2, 3, 0.5]])
def test_a_battery_that_counts_to_100_never_passes_for_full_when_nearly_empty(readings):
    battery = after(*readings)
    assert battery.estimate(1, odometer=0) is None
    assert "set battery_scale" in battery.fault


@pytest.mark.parametrize("glitch", [[80], [100, 100, 100], [255, 254], [math.nan], [1.2, 1.1]])
def test_a_glitch_neither_stops_the_robot_nor_lasts(glitch):
    assert (charge(after(0.5, *glitch)), after(0.5, *glitch).fault) == (0.5, "")
    assert charge(after(*glitch, 0.5, *glitch, 0.25)) == 0.25


def test_readings_that_resume_where_they_left_off_are_believed_again():
    assert after(0.8, 2.55, 100).fault
    assert charge(after(0.8, 2.55, 100, 0.8, 0.79)) == 0.79


def test_what_is_driven_while_the_battery_is_silent_comes_off_its_charge():
    battery = after(0.5)
    charges = [battery.estimate(100, odometer=metres) for metres in (0, 25, 500)]
    assert (charges, battery.fault) == ([0.5, 0.25, 0], "")
    battery.update(BatteryState(percentage=0.25), odometer=500)
    assert battery.estimate(100, odometer=505) == pytest.approx(0.2)
