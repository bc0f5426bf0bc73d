"""From format 1, on files that the release wrote."""

import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from released import RECORDED
from support.full_disk import no_room_to_write
from support.missions import finish, record, visits, world_with

from cmrta_ros.mission import Mission, Settings, read_report
from cmrta_ros.mission.storage import StateFile

SMALL, FULL = Path(__file__).parent / "format_1.sql", RECORDED / "state_1.sql"
PAGE = 4096


def restored(path, dump):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA synchronous = OFF")
        database.executescript(dump.read_text(encoding="utf-8"))
    return path


def contents(path):
    """The format's number, and all that the file holds."""
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0], list(database.iterdump())


def tasks_in(path):
    with closing(Mission(Settings(), state_file=path)) as mission:
        view = mission.view()
        return {**view.open_tasks, **view.closed_tasks}


def test_it_keeps_its_tasks_and_homes_and_gains_a_history(tmp_path):
    path = restored(tmp_path / "mission.db", SMALL)
    world = world_with((3, 0), state_file=path)
    finish(world)
    assert visits(world)["a"] == ["open"]
    assert record(world, "done").state == "done"
    assert world.mission.close() == []
    with closing(StateFile(path)) as state_file:
        assert state_file.robots()[0].home.position == (0, 0)
    assert contents(path)[0] == 2
    shift = read_report(path)
    assert (shift.done, shift.tasks.done) == (2, 1)
    assert shift.robots[0].distance == pytest.approx(47, abs=0.5)


def test_a_report_counts_its_tasks_and_leaves_it_as_it_is(tmp_path):
    path = restored(tmp_path / "mission.db", FULL)
    before = path.read_bytes()
    shift = read_report(path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])
    assert (shift.started_at, shift.periods, shift.task_events) == (None, (), ())
    assert [robot.name for robot in shift.robots] == ["a", "b", "c", "d"]
    tasks = tasks_in(path).values()
    assert {task.task_id for task in shift.open_tasks} == {t.id for t in tasks if t.is_open}
    with closing(StateFile(path)) as state_file:
        assert [task.state for task in state_file.failed_tasks()] == ["failed"] * shift.failed != []


@pytest.mark.parametrize("spare_pages", [-100, 0, 2])
def test_on_a_full_disk_it_stays_whole_until_there_is_room(tmp_path, spare_pages):
    path = restored(tmp_path / "mission.db", FULL)
    before = contents(path)
    with no_room_to_write(beyond=max(0, path.stat().st_size + spare_pages * PAGE)):
        with closing(Mission(Settings(), state_file=path)) as mission:
            assert "cannot be written" in mission.view().alerts["state_file"].text
        assert contents(path) == before
        mission = Mission(Settings(), state_file=path)
    mission.close()
    assert contents(path)[0] == 2
    assert tasks_in(path) == tasks_in(restored(tmp_path / "other.db", FULL))


# The kernel kills each child in the very write that takes a file past its limit.
DYING_WHILE_MIGRATING = """
import os, pathlib, resource, signal, sys
from cmrta_ros.mission import Mission, Settings
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
for path in map(pathlib.Path, sys.argv[1:]):
    if not os.fork():
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(path.stem), int(path.stem)))
        Mission(Settings(), state_file=path)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


def test_a_kill_in_the_midst_of_it_leaves_format_1_whole(tmp_path):
    original = restored(tmp_path / "original.db", FULL)
    size = original.stat().st_size
    paths = [restored(tmp_path / f"{n}.db", FULL) for n in (PAGE, size, size + 5 * PAGE // 2)]
    command = [sys.executable, "-c", DYING_WHILE_MIGRATING, *paths]
    statuses = subprocess.check_output(command, text=True).split()
    assert statuses == [str(-signal.SIGXFSZ)] * 3
    assert [path.read_bytes() == original.read_bytes() for path in paths] == [True, False, False]
    for path in paths:
        # A report undoes the half of a transaction in its copy, and not in the file.
        torn = path.read_bytes()
        assert read_report(path) == read_report(original)
        assert path.read_bytes() == torn
    assert contents(paths[1]) == contents(original)
    assert tasks_in(paths[2]) == tasks_in(original)
