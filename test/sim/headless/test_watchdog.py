"""A fleet that waits for a reason is not stuck. The timeout is cut to about 20 s here."""

import re
from dataclasses import replace

import pytest
from support.disc_missions import quick_run
from support.missions import charger

from cmrta_ros.model import Dropoff, Robot, Task
from cmrta_ros.sim.headless import Fault

SETTINGS = {"charge_timeout": 3.0, "top_up_level": 0.0, "station_retry_delay": 40.0}


@pytest.fixture(autouse=True)
def short_timeout(monkeypatch):
    monkeypatch.setattr("cmrta_ros.sim.headless.watchdog._STUCK_SECONDS", 4.0)


def low_robot(charge_rate):
    return Robot("a", 0, 0, end="open", range=4, full_range=20, charge_rate=charge_rate)


def test_a_robot_may_wait_long_for_a_window():
    task = Task("t", 1, 0, earliest=30, dropoff=Dropoff(2, 0, earliest=60))
    result = quick_run([Robot("a", 0, 0)], [task])
    assert result.ending == "finished"
    assert 60 <= result.tasks[0].done[0] < 61


def test_a_robot_may_charge_for_long():
    dock = charger("dock", 1)
    result = quick_run([low_robot(0.2)], [Task("t", 5, 0)], stations=[dock], settings=SETTINGS)
    assert (result.ending, result.tasks[0].state) == ("finished", "done")
    assert result.robots[0].charging > 30


def test_a_load_may_be_carried_far_over_known_floor():
    result = quick_run([Robot("a", 0, 0, speed=0.2)], [Task("t", 8, 0, dropoff=(0, 0))])
    assert (result.ending, result.tasks[0].state) == ("finished", "done")


def test_a_repaired_charger_is_waited_for():
    result = quick_run(
        [low_robot(2)],
        [Task("t", 5, 0)],
        stations=[charger("dock", 1)],
        settings=SETTINGS,
        faults=[Fault(0, "outage", station="dock", duration=10)],
    )
    assert (result.ending, result.tasks[0].state) == ("finished", "done")
    assert result.tasks[0].done[0] > 10


def test_a_charger_that_never_works_ends_the_run():
    result = quick_run(
        [low_robot(2)],
        [Task("t", 5, 0)],
        stations=[charger("dock", 1)],
        settings=SETTINGS,
        faults=[Fault(0, "outage", station="dock")],
    )
    assert result.duration < 60
    assert (result.robots[0].charging, result.tasks[0].done) == (0, ())
    assert result.tasks[0].reason


def test_a_fleet_that_is_stuck_says_what_its_robots_wait_for():
    robots = [replace(low_robot(0.5), range=1.5), replace(low_robot(2), name="b", x=4)]
    result = quick_run(
        robots,
        [Task("t", 8, 0, robots=["b"])],
        stations=[charger("dock", 1)],
        settings=SETTINGS,
        faults=[Fault(2, "dead", "a")],
    )
    assert result.ending == "stuck"
    assert re.match(r"waiting: .*dock", result.robots[1].warning)
