"""The report names the cause when a run does not go as its scenario meant."""

import pytest
from support.disc_missions import quick_scenario
from support.missions import charger

from cmrta_ros.mission import commands
from cmrta_ros.model import Robot, Task
from cmrta_ros.sim.headless import Fault, TimedCommand, simulate
from cmrta_ros.sim.report import report


def report_of(robot, task, **fields):
    scenario = quick_scenario([robot], [task], **fields)
    return report(scenario, simulate(scenario))


def test_a_robot_that_cannot_use_the_charger_is_told_what_it_lacks():
    robot = Robot("a", 0, 0, full_range=5)
    text = report_of(robot, Task("t", 4, 0), stations=[charger("dock", 3)])
    assert "Alert: no robot can use a charger, as none has both full_range and charge_rate" in text


def test_a_charger_that_gave_nothing_is_named():
    text = report_of(
        Robot("a", 0, 0, range=5, full_range=20, charge_rate=5),
        Task("t", 6, 0),
        stations=[charger("dock", 1)],
        faults=[Fault(0, "outage", station="dock")],
        settings={"charge_timeout": 2},
        duration=8,
    )
    assert "Alert: station 'dock' has failed: a gained no charge" in text


def test_a_load_on_a_dead_robot_is_explained_once():
    task = Task("t", 1, 0, dropoff=(6, 0))
    text = report_of(Robot("a", 0, 0), task, faults=[Fault(3, "dead", "a")])
    assert text.count("is on board of a") == 1


@pytest.mark.parametrize(("limit", "rank"), [(9, "Closest to"), (3, "Furthest OVER")])
def test_a_patrol_is_measured_against_its_max_interval(limit, rank):
    patrol = {"repeat_after": {"gate": 3}, "max_interval": {"gate": limit}, "duration": 9}
    text = report_of(Robot("a", 0, 0), Task("gate", 1, 0, service_time=1), **patrol)
    assert f"{rank} its max_interval of {limit} s: gate, unseen for 4." in text


def test_a_task_that_a_pause_kept_open_says_so():
    pause = TimedCommand(1, commands.SetPaused(True))
    text = report_of(Robot("a", 0, 0), Task("t", 4, 0), commands=[pause], duration=3)
    assert "MISSED t: active: the mission is paused" in text
