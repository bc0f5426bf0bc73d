import math
from contextlib import suppress

import pytest
from sensor_msgs.msg import BatteryState

from cmrta_ros.model import InputError
from cmrta_ros.nodes.onboard.battery import Battery, charge_of


def after(*percentages, scale=1):
    battery = Battery("/battery_state", scale=scale, timeout=60)
    for percentage in percentages:
        with suppress(InputError):
            battery.take(BatteryState(percentage=float(percentage)))
    return battery


@pytest.mark.parametrize("scale", [1, 100])
def test_a_battery_without_a_percentage_is_read_by_its_charge(scale):
    assert charge_of(BatteryState(percentage=math.nan, charge=1.0, capacity=4.0), scale) == 0.25


@pytest.mark.parametrize("percentage", [math.nan, -0.1, 1.2, 80.0, math.inf])
def test_a_charge_that_is_no_share_is_refused(percentage):
    with pytest.raises(InputError, match="from 0 to 1"):
        charge_of(BatteryState(percentage=percentage))


@pytest.mark.parametrize(
    ("percentage", "scale", "charge"), [(10, 100, 0.1), (1.2, 100, 0.012), (1.02, 1, 1), (0, 1, 0)]
)
def test_the_scale_says_what_is_full(percentage, scale, charge):
    battery = after(percentage, scale=scale)
    assert (battery.charge, battery.trouble) == (pytest.approx(charge), "")


@pytest.mark.parametrize("readings", [[10], [1.2], [10, 1.2, 1, 0.9], [1, 2, 3, 0.5]])
def test_a_battery_that_counts_to_100_never_passes_for_full_when_nearly_empty(readings):
    battery = after(*readings)
    assert battery.charge == 0
    assert "set battery_scale" in battery.trouble


@pytest.mark.parametrize("glitch", [[80], [100, 100, 100], [255, 254], [math.nan], [1.2, 1.1]])
def test_a_glitch_neither_stops_the_robot_nor_lasts(glitch):
    assert (after(0.5, *glitch).charge, after(0.5, *glitch).trouble) == (0.5, "")
    assert after(*glitch, 0.5, *glitch, 0.25).charge == 0.25


def test_a_reading_lasts_through_any_wait_and_a_clock_step_but_not_through_a_long_drive():
    battery = after(0.5)
    for now in range(1000):
        battery.note_time(now, is_driving=False)
    for now in range(5000, 5055):
        battery.note_time(now, is_driving=True)
    assert battery.charge == 0.5
    for now in range(5055, 5065):
        battery.note_time(now, is_driving=True)
    assert battery.charge == 0
    assert "/battery_state was silent" in battery.trouble
    battery.take(BatteryState(percentage=0.25))
    assert (battery.charge, battery.trouble) == (0.25, "")
