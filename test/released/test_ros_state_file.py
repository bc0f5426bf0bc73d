"""A state file of format 1, with a task in each state and a value in every field, opens whole.

The mission is paused. Robot a has a follower, has loaded 4 and is driving to `far`. Robot b has
none, has driven 29 m from its home at 50, 0 and has `sweep`. Robots c and d have no tasks.
"""

import json
import sqlite3
from contextlib import closing, contextmanager

import pytest
from diagnostic_msgs.msg import KeyValue
from support.probe import Probe, pose, robot_state, targets, task, tasks
from support.processes import NodeProcess, keep_ros_on_this_host

from cmrta_ros import msg
from cmrta_ros.mission.storage import StateFile
from cmrta_ros.mission.storage.format import encode_mission, encode_record, encode_robot
from released import RECORDED, breaks

PARAMETERS = {"robots": "b", "robot.a.capacity": 10.0, "robot.b.range": 100.0, "iterations": 5}
PARAMETERS |= {"robot.b.capabilities": "broom", "robot_timeout": 600.0, "startup_wait": 600.0}
CLOSED = ("done", "failed", "cancelled")


@pytest.fixture
def state_file(tmp_path):
    path = tmp_path / "mission.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript((RECORDED / "state_1.sql").read_text(encoding="utf-8"))
    return path


def rows(path, table):
    with closing(sqlite3.connect(path)) as database:
        return [json.loads(text) for (text,) in database.execute(f"SELECT json FROM {table}")]


@contextmanager
def allocator_on(path):
    keep_ros_on_this_host()
    parameters = {**PARAMETERS, "state_file": path}
    with (
        NodeProcess("cmrta_ros.nodes.allocator", namespace="restored", parameters=parameters),
        Probe("restored") as probe,
    ):
        yield probe


def test_the_node_shows_every_task_and_goes_on_where_it_was(state_file):
    stored = {row["job"]["task"]["id"]: row for row in rows(state_file, "tasks")}
    (ledger,) = rows(state_file, "ledger")
    with allocator_on(state_file) as probe:
        status = probe.wait(lambda: probe.latest("task_status"), "the tasks")
        assert probe.statuses().keys() == stored.keys()
        for name in ("paused", *CLOSED):
            assert getattr(status, name) == ledger[name]
        for shown in status.tasks:
            row, place = stored[shown.id], stored[shown.id]["job"]["task"]
            assert (shown.position.x, shown.position.y) == (place["x"], place["y"])
            # Only its robot can say that a task is still active.
            assert shown.state == row["state"].replace("active", "assigned")
            for name in ("reason", "robot", "failures", "times_done", "duplicates"):
                assert getattr(shown, name) == row[name], (shown.id, name)

        # A report that was taken before the restart is repeated, and so is the set of targets.
        report = msg.TaskReport(task_id="done", ticket=stored["done"]["finishes"][0])
        fields = {"follows_route": True, "capabilities": ["camera", "tray"], "reports": [report]}
        probe.repeat("robot_states", robot_state("a", -30, 0, **fields))
        probe.place("b", 79, 0)
        probe.publish("targets", targets([(1, 3), (-40, -30, 1.25), (-31, -3)]))
        # These fit only if the load and the distance of before are forgotten.
        heavy = task("heavy", -30, 1, load=6.5, required_capabilities=["tray"])
        probe.publish(
            "tasks", tasks(heavy, task("remote", 105, 0, required_capabilities=["broom"]))
        )
        probe.wait_for_states(heavy="unassigned", remote="unassigned", **{"target-4": "assigned"})

        def stops_of(robot):
            """Wait for a planned route, and return its stops by task. The end has the id ""."""
            route = probe.latest(f"{robot}/route")
            return route and route.plan > ledger["plan"] and {s.task.id: s for s in route.stops}

        of_a, of_b = (probe.wait(lambda r=r: stops_of(r), f"a route for {r}") for r in "ab")
        assert of_a["next"].ticket == stored["next"]["ticket"]
        assert of_a["next"].task == msg.Task(
            id="next",
            pose=pose(-31, -2, -1.5),
            use_heading=True,
            service_time=8.0,
            required_capabilities=["camera", "tray"],
            load=2.5,
            priority=3,
            repeat_after=600.0,
            revision=2,
            extras=[KeyValue(key="shelf", value="A-1"), KeyValue(key="note", value="x")],
        )
        assert of_b["sweep"].ticket == stored["sweep"]["ticket"]
        assert (of_a[""].pose, of_b[""].pose) == (pose(0, 1, 0.5), pose(50, 0))
        after = probe.statuses()
        assert after.keys() - stored.keys() == {"heavy", "remote", "target-4"}
        for name in ("target-1", "target-2", "done", "patrol", "retried"):
            row = stored[name]
            assert (after[name].state, after[name].duplicates) == (row["state"], row["duplicates"])


@pytest.mark.parametrize("openings", [1, 2])
def test_what_no_topic_shows_is_kept_too(state_file, openings):
    old = {table: rows(state_file, table) for table in ("tasks", "robots", "ledger")}
    for _ in range(openings - 1):
        StateFile(state_file).close()
    with closing(StateFile(state_file)) as stored:
        # Through the live classes and back.
        new = {
            "tasks": [encode_record(stored.task(row["job"]["task"]["id"])) for row in old["tasks"]],
            "robots": [encode_robot(robot) for robot in stored.robots()],
            "ledger": [encode_mission(stored.mission())],
        }
        assert stored.message_ids() == [1700000000123456789, 1700000001123456789]
    old["robots"].sort(key=lambda row: row["name"])
    assert breaks(old, {table: list(map(json.loads, new[table])) for table in new}) == []
