import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from cmrta_ros.mission import Mission, Settings, commands, read_report
from cmrta_ros.model import InputError

# Each transaction cancels 20 tasks and adds 20, and drops as many events as it stores.
WRITING_FOR_EVER = """
import itertools, pathlib, sys, time
from cmrta_ros.mission import Mission, Settings, commands
from cmrta_ros.model import Task
from cmrta_ros.protocol import Job
mission = Mission(Settings(stored_events=400), state_file=pathlib.Path(sys.argv[1]))
for batch in itertools.count(1):
    mission.advance(batch, batch)
    mission.apply(commands.CancelTasks(list(mission.view().open_tasks)))
    mission.apply(commands.SubmitTasks([Job(Task(f"{n}", n, 0), 0, batch) for n in range(20)]))
    mission.tick()
    assert "state_file" not in mission.view().alerts
    if batch == 1:
        print(flush=True)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mission.db"


@pytest.fixture
def writer(path):
    with subprocess.Popen(
        [sys.executable, "-c", WRITING_FOR_EVER, path], stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        yield process
        process.kill()


def batch_of(shift):
    """Return the batch that the report ends with, and check that every table agrees on it."""
    batch = shift.time
    assert shift.cancelled == 20 * (batch - 1)
    assert len(shift.task_events) == min(400, 40 * batch - 20)
    latest = shift.task_events[-20:]
    assert {event.time for event in latest} == {batch}
    assert [task.occurrence for task in shift.open_tasks] == [event.occurrence for event in latest]
    return batch


def test_reports_are_consistent_and_fail_no_write_of_a_running_allocator(path, writer):
    batches = []
    while len(set(batches)) < 30:
        batches.append(batch_of(read_report(path)))
        assert writer.poll() is None
    assert batches == sorted(batches)
    with pytest.raises(InputError, match="locked"):
        Mission(Settings(), state_file=path)

    writer.kill()
    writer.wait()
    files = {each: each.read_bytes() for each in path.parent.iterdir()}
    last = batch_of(read_report(path))
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == files
    with closing(Mission(Settings(), state_file=path)) as mission:
        assert mission.view().cancelled == 20 * (last - 1)


def test_robots_are_in_the_order_of_their_numbers(path):
    with closing(Mission(Settings(), state_file=path)) as mission:
        mission.advance(1, 1)
        mission.apply(commands.ListRobots(["r10", "r2", "a"]))
    assert [robot.name for robot in read_report(path).robots] == ["a", "r2", "r10"]


def test_a_file_that_never_rests_is_named(path, monkeypatch):
    Mission(Settings(), state_file=path).close()
    monkeypatch.setattr("cmrta_ros.mission.storage.snapshot._TIMEOUT_SECONDS", 0)
    with pytest.raises(InputError, match=r"mission\.db.*faster than it can be copied"):
        read_report(path)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("PRAGMA user_version = 3", "newer"),
        ("PRAGMA application_id = 0", "not a mission"),
        ("UPDATE totals SET json = replace(json, '0.0', '1.0')", "checksum"),
        ("DELETE FROM totals", "damaged"),
    ],
)
def test_a_file_that_was_changed_is_refused_by_its_own_name(path, statement, words):
    Mission(Settings(), state_file=path).close()
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)
    with pytest.raises(InputError, match=rf"mission\.db.*{words}"):
        read_report(path)
