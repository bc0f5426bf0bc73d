import random
import signal
import sqlite3
import subprocess
import sys
import zlib
from contextlib import closing, contextmanager

import pytest
from support.full_disk import no_room_to_write
from support.missions import finish, give, job, visits, world_with

from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.mission import Mission, Settings, commands
from cmrta_ros.mission.storage import StateFileError
from cmrta_ros.model import Pose, Task
from cmrta_ros.protocol import Job


@pytest.fixture
def path(tmp_path):
    """A mission in which "done" is done and "open" is not."""
    path = tmp_path / "a folder" / "mission?.db"
    world = world_with((0, 0), state_file=path)
    give(world, job("done", 1), job("open", 50))
    world.run(3)
    world.mission.close()
    return path


@contextmanager
def opened(path):
    with closing(Mission(Settings(), state_file=path)) as mission:
        yield mission


def assert_refused_and_untouched(path, words):
    before = path.read_bytes()
    with pytest.raises(StateFileError, match=words) as refusal, opened(path):
        pass
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


def test_every_field_of_a_task_and_the_pause_survive(path):
    task = Task(
        "é'; --",
        1.5,
        -2,
        yaw=0.1,
        service_time=3,
        requires=["a"],
        load=4,
        priority=-5,
        robots=["a", "b"],
        excluded_robots=["c"],
    )
    asked = Job(task, repeat_after=6.0, revision=7, extras=(("order", "8"),))
    with opened(path) as mission:
        mission.apply(commands.SubmitTasks([asked], message_id=123))
        mission.apply(commands.SetPaused(True))
    with opened(path) as mission:
        assert mission.view().open_tasks[task.id].job == asked
        assert mission.view().task("done").state == "done"
        assert mission.view().paused
        assert not mission.apply(commands.AddTarget(Pose(0, 0), message_id=123))


def test_a_problem_file_read_again_undoes_no_change_and_reopens_nothing(path):
    with opened(path) as mission:
        jobs = [job("done", 9), job("open", 50), job("new", 2)]
        assert mission.apply(commands.PreloadTasks(jobs)) == ["new"]
        (warning,) = [event for event in mission.tick() if isinstance(event, LogMessage)]
        assert "'done' differs" in warning.text
        assert mission.view().task("done").state == "done"
        assert set(mission.view().open_tasks) == {"open", "new"}


def test_done_targets_are_not_done_again_when_the_same_set_comes_after_a_restart(tmp_path):
    world = world_with((0, 0), state_file=tmp_path / "mission.db", history_size=0)
    poses = [Pose(1, 0), Pose(2, 0), Pose(9, 0)]
    world.mission.apply(commands.SetTargets(poses))
    world.run(5)
    world.allocator.kill()
    world.allocator.start()
    world.mission.apply(commands.SetTargets(poses))
    finish(world)
    assert visits(world)["a"] == ["target-1", "target-2", "target-3"]


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("PRAGMA user_version = 3", "newer"),
        ("PRAGMA application_id = 0", "not a mission"),
        ("UPDATE tasks SET json = replace(json, '50.0', '51.0')", "damaged"),
        ("DELETE FROM tasks WHERE id = 'open'", "damaged"),
    ],
)
def test_a_file_that_was_changed_is_refused(path, statement, words):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)
    assert_refused_and_untouched(path, words)


@pytest.mark.parametrize("keep", [1, 50, 5000, -3000])
def test_a_file_that_was_cut_short_is_refused(path, keep):
    path.write_bytes(path.read_bytes()[:keep])
    assert_refused_and_untouched(path, "damaged|not a mission")


def test_a_flipped_byte_is_refused_or_harmless(path):
    whole, rng, refusals = path.read_bytes(), random.Random(0), 0
    for place in rng.sample([n for n, byte in enumerate(whole) if byte], 150):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            with opened(path) as mission:
                assert mission.view().open_tasks["open"].job == job("open", 50)
                assert mission.view().task("done").state == "done"
        except StateFileError:
            refusals += 1
    assert refusals > 50


def test_a_file_in_use_is_refused(path):
    with opened(path):
        assert_refused_and_untouched(path, "locked")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(StateFileError, match="cannot be opened"):
        Mission(Settings(), state_file=tmp_path)


def test_with_a_full_disk_the_mission_goes_on_and_catches_up(path):
    world = world_with((3, 0), state_file=path)
    follower = world.robots["a"].follower
    with no_room_to_write():
        give(world, job("new", 4))
        finish(world)
        world.run(2)
    assert "cannot be written" in world.mission.view().alerts["state_file"][1]
    assert len(follower.reports) == 2
    world.run(2)
    assert not world.mission.view().alerts
    assert not follower.reports
    world.allocator.kill()
    with opened(path) as mission:
        assert mission.view().task("new").state == "done"


ACCEPTING_FOR_EVER = """
import itertools, pathlib, sys
from cmrta_ros.mission import Mission, commands
from cmrta_ros.protocol import Job
from cmrta_ros.mission import Settings
from cmrta_ros.model import Task
mission = Mission(Settings(), state_file=pathlib.Path(sys.argv[1]))
for batch in itertools.count(len(mission.view().open_tasks) // 20):
    mission.apply(commands.SubmitTasks([Job(Task(f"{batch} {n}", n, 0)) for n in range(20)]))
    mission.tick()
    print(batch, flush=True)
"""


def test_a_kill_in_the_midst_of_writing_loses_nothing_that_was_accepted(tmp_path):
    path = tmp_path / "mission.db"
    for batches in (1, 7, 20):
        command = [sys.executable, "-c", ACCEPTING_FOR_EVER, path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as writer:
            lines = [writer.stdout.readline() for _ in range(batches)]
            writer.send_signal(signal.SIGKILL)
            accepted = int([*lines, *writer.stdout][-1]) + 1
        with opened(path) as mission:
            assert len(mission.view().open_tasks) in (20 * accepted, 20 * accepted + 20)


def test_a_whole_file_on_a_full_disk_starts_and_catches_up(path):
    with no_room_to_write():
        world = world_with((3, 0), state_file=path)
        finish(world)
    assert "cannot be written" in world.mission.view().alerts["state_file"][1]
    world.run(2)
    world.allocator.kill()
    with opened(path) as mission:
        assert mission.view().task("open").state == "done"


def test_two_starts_on_a_full_disk_issue_different_tickets(path):
    occurrences = set()
    for _ in range(2):
        with no_room_to_write(), opened(path) as mission:
            mission.apply(commands.SubmitTasks([job("new", 1)]))
            occurrences.add(mission.view().task("new").occurrence)
    assert len(occurrences) == 2


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("ledger", '"plan"', '"colour": 1, "plan"', "newer.*'colour'"),
        ("robots", '"driven"', '"colour": 1, "driven"', "newer.*'colour'"),
        ("robots", '"yaw"', '"z": 1, "yaw"', "newer.*'z'"),
        ("tasks", '"offers"', '"colour": 1, "offers"', "newer.*'colour'"),
        ("tasks", '"revision"', '"deadline": 1, "revision"', "newer.*'deadline'"),
        ("tasks", '"load"', '"colour": 1, "load"', "newer.*'colour'"),
        ("tasks", '"state": "', '"state": "un', "damaged"),
        ("tasks", '"job"', '"work"', "damaged"),
        ("ledger", "}", "", "damaged"),
    ],
)
def test_a_row_that_cannot_be_read_whole_is_named(path, table, old, new, words):
    with closing(sqlite3.connect(path)) as database, database:
        database.create_function("crc32", 1, lambda text: zlib.crc32(text.encode()))
        database.execute(f"UPDATE {table} SET json = replace(json, ?, ?)", (old, new))
        database.execute(f"UPDATE {table} SET crc = crc32(json)")
    assert_refused_and_untouched(path, words)
