"""What a problem file gives the allocator. Nothing in it is dropped without a word."""

import json

import pytest

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.model import InputError, Pose, Station, Task
from cmrta_ros.nodes.allocator.settings import PARAMETERS, StartupSettings, robot_group
from cmrta_ros.nodes.allocator.startup_files import read_startup_files
from cmrta_ros.protocol import RobotProfile


@pytest.fixture
def read(tmp_path):
    def read(text, name="site.yaml"):
        """Return the file's contents, and all that was logged."""
        path, alerts = tmp_path / name, Alerts()
        path.write_text(text)
        files = read_startup_files(StartupSettings(problem_file=str(path)), alerts)
        return files, "\n".join(message.text for message in alerts.take_messages())

    return read


def test_settings_become_parameters_and_a_robot_keeps_what_it_states(read):
    files, log = read(
        "settings: {balance: 1, speed: 0.5, return_to_start: false, paper: {alpha: 0.8}}\n"
        "robots: [{name: a, x: 0, y: 0, radius: 0.4},\n"
        "         {name: b, x: 1, y: 2, speed: 1, end: start}]\n"
        "tasks: [{id: t, x: 1, y: 1, robots: [a]}, {id: u, x: 2, y: 1, excluded_robots: [a]}]\n"
    )
    assert files.parameters.pop("robot_radius") >= 0.4
    assert files.parameters == {
        **{"balance": 1, "speed": 0.5, "return_to_start": False, "paper.alpha": 0.8},
        **{"robots": ("a", "b"), "robot.a.start": [0, 0], "robot.a.capabilities": []},
        **{"robot.b.start": [1, 2], "robot.b.capabilities": []},
        **{"robot.b.speed": 1, "robot.b.end": "start"},
    }
    assert [job.task.permits("a") for job in files.jobs] == [True, False]
    assert log == ""


def test_what_only_a_plan_or_a_simulation_uses_is_named(read):
    files, log = read(
        "robots: [{name: a, x: 0, y: 0, locked: [t]}]\n"
        "tasks: [{id: t, x: 1, y: 1}, {id: u, x: 2, y: 1, release: 60}]\n"
        "simulation: {duration: 10}\n"
    )
    assert [job.task.release for job in files.jobs] == [0, 60]
    assert log.endswith("locked (of a): give those tasks robots instead; simulation")


def test_places_are_resolved(read):
    files, log = read(
        "places: {door: {x: 3, y: 4, yaw: 1}}\n"
        "robots: [{name: a, place: door, end: {place: door}}]\n"
        "tasks: [{id: t, place: door}]\n"
    )
    assert [job.task for job in files.jobs] == [Task("t", 3, 4, yaw=1)]
    assert files.parameters["robot.a.start"] == files.parameters["robot.a.end"] == [3, 4, 1]
    assert log == ""


def test_stations_places_batteries_and_intervals_are_kept(read):
    files, log = read(
        "places: {dock: {x: 3, y: 4}}\n"
        "stations: [{id: c, kind: charger, place: dock, slots: 2}]\n"
        "robots: [{name: a, x: 0, y: 0, range: 30, full_range: 100, charge_rate: 2,\n"
        "          capacity: 1, full_capacity: 3, end_by: 600}]\n"
        "tasks: [{id: t, x: 1, y: 1, repeat_after: 10, max_interval: 60}]\n"
    )
    assert files.stations == (Station("c", 3, 4, kind="charger", slots=2),)
    assert files.places == {"dock": Pose(3, 4)}
    assert robot_group("a").build(files.parameters).profile() == RobotProfile(
        range=30, full_range=100, charge_rate=2, capacity=1, full_capacity=3, end_by=600
    )
    assert ([job.max_interval for job in files.jobs], log) == ([60], "")


@pytest.mark.parametrize(
    "text", ["places: {dock: {x: 3, y: 4}}", "stations: [{id: c, kind: charger, x: 3, y: 4}]"]
)
def test_a_file_may_describe_only_the_site(read, text):
    files, log = read(f"{text}\ntasks: []")
    assert (len(files.places) + len(files.stations), log) == (1, "")


def test_a_table_has_its_times_and_drop_offs_read(read):
    files, log = read("id,x,y,deadline,dropoff_x,dropoff_y\nt,1,2,60,5,5\nu,4,5,,,\n", "site.csv")
    delivery = Task("t", 1, 2, deadline=60, dropoff=(5, 5))
    assert ([job.task for job in files.jobs], log) == ([delivery, Task("u", 4, 5)], "")


def test_a_table_is_loaded_without_columns_that_only_share_the_name_of_a_rule(read):
    text = "id,x,y,load,deadline,urgent,release\nt,1,2,3,Monday,low,v1\nu,4,5,6,Friday,high,v2\n"
    files, log = read(text, "site.csv")
    assert [job.task for job in files.jobs] == [Task("t", 1, 2, load=3), Task("u", 4, 5, load=6)]
    assert all(f"'{label}'" in log for label in ("deadline", "urgent", "release"))


@pytest.mark.parametrize(
    ("label", "cells", "rule"),
    [
        ("deadline", ("60", "soon"), "deadline"),
        ("release", ("1.2", "1.2.3"), "release"),
        ("earliest,latest", ("22,6", "8,9"), "windows"),
        ("dropoff_x", ("6", "3"), "drop-offs"),
        ("dropoff_place", ("Hall", "Bay"), "drop-offs"),
    ],
)
def test_a_table_loses_only_the_rule_whose_column_is_partly_unusable(read, label, cells, rule):
    text = f"id,x,y,urgent,{label}\nt,1,2,yes,{cells[0]}\nu,4,5,no,{cells[1]}\n"
    files, log = read(text, "site.csv")
    assert [job.task for job in files.jobs] == [Task("t", 1, 2, urgent=True), Task("u", 4, 5)]
    assert f"was loaded without its columns for {rule}: " in log
    assert "site.csv, line " in log


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("id,x,y,deadline\nt,1,2,60\nu,4,far,70\n", "site.csv"),
        ("tasks: [{id: t, x: 1, y: 2, dropoff: {place: hall}}]", "site.yaml"),
    ],
)
def test_any_other_mistake_loads_nothing(read, text, name):
    files, log = read(text, name)
    assert files.jobs == []
    assert "problem_file was not loaded" in log


def test_a_bad_setting_is_named_and_nothing_is_loaded(read):
    files, log = read("settings: {balance: 7}\ntasks: [{x: 1, y: 1}]\n")
    assert (files.jobs, files.parameters) == ([], {})
    assert "problem_file was not loaded" in log
    assert "balance must be at most 1" in log


def test_a_file_knows_every_parameter_of_the_node(read):
    for name, item in PARAMETERS.items():
        _, log = read(json.dumps({"settings": {name: item.default}, "tasks": [{"x": 1, "y": 1}]}))
        assert "not loaded" not in log, name


def test_robot_parameters_that_contradict_each_other_are_refused():
    with pytest.raises(InputError, match=r"^range is 50, which is over its full_range of 10"):
        robot_group("a").build({"robot.a.range": 50, "robot.a.full_range": 10})
