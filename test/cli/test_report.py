import csv
import io
import json
import shutil
from pathlib import Path

import pytest
from PIL import Image
from support.command import start_command
from support.missions import give, job, world_with

from cmrta_ros.cli.main import main
from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.mission import Mission, Settings, commands
from cmrta_ros.protocol import Outcome

# 2027-01-15 08:00:00 UTC.
WALL_CLOCK = 1.8e9
FORMULA = "=1+1\x1b"


@pytest.fixture
def cmrta(capsys):
    def run(*words):
        status = main(["report", *map(str, words)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """A shift with a task in each state."""
    path = tmp_path_factory.mktemp("shift") / "mission.db"
    world = world_with((0, 0), state_file=path, max_attempts=1)
    results = {
        FORMULA: Outcome("done", "@71 C", extras=(("photo", "1.png"),)),
        "jammed": Outcome("failed", "the door is shut" + "!" * 9000),
    }
    robot, worker = world.robots["a"], TimedWork()
    worker.work = lambda work, _: results.get(work.stop.task_id, Outcome("done"))
    robot.follower = Follower("a", robot, worker, session=1)
    world.run(1)
    give(world, job(FORMULA, 10, deadline=4), job("jammed", 12), job("007", 0, requires=["lift"]))
    world.run(15)
    give(world, job("tote", 14, dropoff=(200, 0), load=1, deadline=20), job("gone", 300))
    world.mission.apply(commands.CancelTasks(["gone"]))
    world.run(10)
    world.mission.close()
    return path


def test_the_table_has_the_figures_and_the_tasks_that_need_a_look(cmrta, path):
    status, out, err = cmrta(path)
    assert (status, err) == (0, "")
    for words in (
        "Shift from 0:00:00 to 0:00:2",
        "on a simulated clock",
        "1 done, 1 failed, 1 cancelled, 2 open (1 overdue)",
        "1 task done late",
        "Loads still on board:\n  tote: on a, active, overdue by",
        "007: unassigned",
        "the door is shut",
        "=1+1\\x1b: by a at 0:00:1",
        "late: @71 C",
    ):
        assert words in out
    assert "gone" not in out
    assert "Cancelled:\n  gone" in cmrta(path, "--full")[1]


def test_the_csv_has_the_figures_of_the_json_and_keeps_text_as_text(cmrta, path, tmp_path):
    saved = tmp_path / "shift.csv"
    shift = json.loads(cmrta(path, "--json", "--csv", saved)[1])
    whole, robot, *tasks = rows = list(csv.DictReader(io.StringIO(saved.read_text("utf-8-sig"))))
    assert list(csv.DictReader(io.StringIO(cmrta(path, "--csv")[1]))) == rows
    for name in ("done", "failed", "cancelled", "open", "on_board", "lateness", "distance"):
        assert float(whole[name]) == pytest.approx(shift[name], abs=1e-3) != 0
    assert float(robot["driving"]) == pytest.approx(shift["robots"][0]["driving"], abs=1e-3) != 0
    assert [task["id"] for task in shift["tasks"]] == [FORMULA, "jammed", "gone", "007", "tote"]
    assert [row["task"] for row in tasks] == [f"'{FORMULA}", "jammed", "gone", "'007", "tote"]
    assert (tasks[0]["result"], tasks[0]["result_extras"]) == (
        "'@71 C",
        "photo=1.png",
    )
    assert len(tasks[1]["reason"]) == 1000
    assert float(tasks[0]["lateness"]) == pytest.approx(float(tasks[0]["end"]) - 4)


def test_a_wall_clock_shows_as_local_dates_and_dropped_detail_is_said(tmp_path):
    path = tmp_path / "mission.db"
    mission = Mission(Settings(stored_events=1), state_file=path)
    for hour in (0, 1, 16):
        mission.advance(WALL_CLOCK + 3600 * hour, 3600 * hour)
        mission.apply(commands.SubmitTasks([job(f"t{hour}", 1)]))
        mission.tick()
    mission.close()
    out, err = start_command("report", path, env={"TZ": "CET-1"}).communicate()
    assert not err
    assert "Shift from 2027-01-15 09:00:00 to 2027-01-16 01:00:00 CET: 16 h recorded" in out
    assert "goes from 2027-01-16 01:00:00" in out


def test_a_failure_says_when_its_task_has_been_retried(cmrta, path, tmp_path):
    assert "asked for again" not in cmrta(path)[1]
    mission = Mission(Settings(), state_file=Path(shutil.copy(path, tmp_path)))
    mission.apply(commands.RetryTasks(None))
    mission.close()
    assert "; it has been asked for again" in cmrta(tmp_path / path.name)[1]


def test_the_picture_is_saved(cmrta, path, tmp_path):
    assert cmrta(path, "--plot", tmp_path / "shift.png")[0] == 0
    with Image.open(tmp_path / "shift.png") as picture:
        assert len(picture.getcolors(2**24)) > 100


def test_a_file_without_a_history_has_counts_but_no_picture(cmrta, tmp_path):
    path = tmp_path / "mission.db"
    Mission(Settings(), state_file=path).close()
    assert "without a history" in cmrta(path)[1]
    shift = json.loads(cmrta(path, "--json")[1])
    assert (shift["done"], shift["distance"], shift["lateness"]) == (0, None, None)
    status, _, err = cmrta(path, "--plot", tmp_path / "shift.png")
    assert (status, list(tmp_path.iterdir())) == (2, [path])
    assert "no history to draw" in err


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("missing.db", [], "No such file"),
        (".", [], "is a folder"),
        ("empty.db", [], "not a mission"),
        ("tasks.csv", [], "not a mission"),
        ("tasks.csv", ["--csv", "tasks.csv"], "is an input"),
        ("empty.db", ["--csv", "other.db"], "must end in"),
        ("empty.db", ["--csv", "--json"], "cannot both be printed"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(
    cmrta, tmp_path, monkeypatch, name, flags, words
):
    monkeypatch.chdir(tmp_path)
    files = {"empty.db": "", "tasks.csv": "x,y\n" * 200}
    for each, text in files.items():
        (tmp_path / each).write_text(text)
    status, out, err = cmrta(name, *flags)
    assert (status, out) == (2, "")
    assert words in err
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == files
