import csv
import json
import math
import os
import pty
import re
import select
import signal
from itertools import pairwise

import pytest
from PIL import Image
from support.command import EXAMPLES, start_command
from support.text_files import write

from cmrta_ros.cli.main import main

SCENARIO = """
    settings: {iterations: 2, robot_timeout: 2}
    simulation: {message_loss: 0.1, faults: [{at: 1, kind: dead, robot: b}]}
    robots: [{name: "TRUE", x: 0, y: 0, range: 50}, {name: b, x: 4, y: 0}]
    tasks:
      - {id: near-b, x: 4, y: 2, service_time: 1}
      - {id: "$late\\e", x: 1, y: 2, release: 6}
      - {id: heavy, x: 1, y: 1, requires: [lift]}
"""


@pytest.fixture
def cmrta(capsys):
    def run(*words):
        status = main(["simulate", *map(str, words)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def scenario(tmp_path):
    return write(tmp_path, "scenario.yaml", SCENARIO)


def test_the_json_and_the_trace_tell_of_one_run_which_a_seed_repeats(cmrta, scenario, tmp_path):
    status, out, err = cmrta(scenario, "--json", "--seed", 3, "--trace", tmp_path / "t.csv")
    assert (status, err) == (0, "")
    assert cmrta(scenario, "--json", "--seed", 3, "--traffic", "off")[1] == out
    result = json.loads(out)
    near, late, heavy = result["tasks"]
    assert " ".join(result) == "finish contacts tasks robots ending makespan traffic first_estimate"
    assert " ".join(near) == "id state robot released done reason lateness picked_up carrier"
    assert " ".join(result["robots"][0]) == "name distance waited charging least_range visits waits"
    assert (near["state"], near["robot"], late["released"]) == ("done", "TRUE", 6)
    assert (heavy["state"], heavy["done"], "lift" in heavy["reason"]) == ("unassigned", [], True)

    header, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert header == ["time", "robot", "x", "y", "yaw"]
    # Without its apostrophe, a spreadsheet would turn the name into a truth value.
    track = {float(t): (float(x), float(y)) for t, name, x, y, _ in rows if name == "'TRUE"}
    assert max(later - earlier for earlier, later in pairwise(track)) == pytest.approx(0.1)
    assert max(track) >= result["finish"]
    assert math.dist(track[round(late["done"][0], 1)], (1, 2)) < 0.25
    metres = sum(math.dist(a, b) for a, b in pairwise(track.values()))
    assert metres == pytest.approx(result["robots"][0]["distance"], rel=0.01)
    assert metres == pytest.approx(50 - result["robots"][0]["least_range"], rel=0.01)


def test_the_report_and_the_picture_show_what_was_driven(cmrta, scenario, tmp_path):
    status, out, _ = cmrta(scenario, "--plot", tmp_path / "p.svg")
    assert status == 0
    assert re.search(r"TRUE +2 .*\$late\\x1b", out)
    assert "b died at 1.0 s." in out
    assert re.search(r"MISSED heavy: unassigned: .*lift", out)
    finish = re.search(r"Finish: (\S+) s", out)[1]
    picture = (tmp_path / "p.svg").read_text()
    assert re.search(rf"Tracks as driven: 2 of 3 tasks .* longest {finish} s", picture)
    assert "\x1b" not in out + picture


def quick_scenario(folder, robots="{name: a, x: 0, y: 0}", tasks="{id: t, x: 3, y: 0}", more=""):
    settings = "{iterations: 1, robot_timeout: 2}"
    text = f"settings: {settings}\nrobots: [{robots}]\ntasks: [{tasks}]\n{more}"
    return write(folder, "quick.yaml", text)


@pytest.mark.parametrize(("limit", "planned"), [("", "0.0"), (", range: 0", "-")])
def test_each_robot_is_shown_its_own_planned_route_or_none(cmrta, tmp_path, limit, planned):
    robots = f"{{name: robot2, x: 0, y: 0}}, {{name: robot10, x: 30, y: 0{limit}}}"
    _, out, _ = cmrta(quick_scenario(tmp_path, robots))
    rows = [line.split()[:2] for line in out.split("\n\n")[2].splitlines()[1:]]
    assert rows == [["robot2", "6.0"], ["robot10", planned]]


@pytest.mark.parametrize(
    ("more", "ending", "finish"),
    [
        ("", "until nothing was left to do", r"against 6.0 s in the first plan \(\+"),
        ("simulation: {duration: 60}", "as long as was asked for", "against 6.0 s"),
        (
            "simulation: {faults: [{at: 2, kind: dead, robot: a}]}",
            "until the fleet could do no more",
            r"but with 1 of 1 task missed\.\n",
        ),
    ],
)
def test_the_finish_is_compared_only_if_all_was_done(cmrta, tmp_path, more, ending, finish):
    _, out, _ = cmrta(quick_scenario(tmp_path, more=more))
    assert out.splitlines()[0].endswith(ending)
    assert re.search(rf"Finish: \S+ s, {finish}", out)


def test_the_finish_in_json_is_the_last_move_and_not_the_end_of_work(cmrta, tmp_path):
    robot, task = "{name: a, x: 0, y: 0, end: open}", "{id: t, x: 1, y: 0, service_time: 9}"
    result = json.loads(cmrta(quick_scenario(tmp_path, robot, task), "--json")[1])
    assert result["makespan"] == result["tasks"][0]["done"][0]
    assert result["finish"] == pytest.approx(result["makespan"] - 9, abs=0.2)


def test_a_state_file_brings_its_done_and_its_open_tasks_into_another_scenario(cmrta, tmp_path):
    state = ("--state-file", tmp_path / "state")
    tasks = "{id: t, x: 1, y: 0}, {id: open, x: 6, y: 0}, {id: his, x: 9, y: 0, robots: [b]}"
    first = quick_scenario(tmp_path, "{name: b, x: 0, y: 0, end: open}", tasks)
    cmrta(first, *state, "--duration", "0:00:04")
    second = quick_scenario(tmp_path, tasks="{id: new, x: 0, y: 2}")
    pictures = ("--plot", tmp_path / "p.svg", "--animation", tmp_path / "a.gif")
    status, out, _ = cmrta(second, *state, *pictures)
    assert status == 0
    assert "Done in an earlier run: t\n" in out
    assert re.findall(r"MISSED (\w+)", out) == ["his"]
    assert "3 of 4 tasks done (1 in an earlier run)." in out
    assert "Tracks as driven: 2 of 3 tasks" in (tmp_path / "p.svg").read_text()


def test_a_run_of_no_time_still_gives_every_file(cmrta, scenario, tmp_path):
    files = ("--animation", tmp_path / "a.gif", "--state-file", tmp_path / "state")
    status, out, _ = cmrta(scenario, "--duration", 0, *files)
    assert status == 0
    assert "MISSED near-b, heavy: pending: the run ended before the allocator knew" in out
    assert "MISSED $late\\x1b: not yet released" in out
    assert (tmp_path / "state").read_bytes().startswith(b"SQLite")
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--trace t.txt", "must end in one of: .csv"),
        ("--trace t.csv", "is an input"),
        ("--state-file t.csv", "is an input"),
        ("--animation a.mp4", "must end in one of: .gif"),
        ("--state-file nowhere/s.db", "there is no folder"),
        ("--plot p.png --state-file p.png", "is named for two outputs"),
        ("--traffic maybe", "invalid choice"),
        ("--animaton a.gif", "did you mean --animation"),
    ],
)
def test_a_mistake_is_refused_before_the_run(cmrta, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "t.csv", "x,y,repeat_after\n0,0,\n5,5,1\n")
    status, out, err = cmrta("t.csv", "--robots", 1, "--duration", 500_000, *words.split())
    assert (status, out) == (2, "")
    assert re.fullmatch(f"cmrta: error: .*{message}.*\n", err)


def test_ctrl_c_on_a_terminal_ends_the_bar_and_gives_the_result_so_far(tmp_path):
    screen, terminal = pty.openpty()
    endless = write(tmp_path, "p.csv", "x,y,repeat_after\n0,0,\n5,5,1\n")
    words = (endless, "--robots", 2, "--json", "--trace", tmp_path / "t.csv")
    with start_command("simulate", *words, "--duration", 500_000, stderr=terminal) as command:
        try:
            shown = b""
            while b"of 1 task" not in shown:
                assert select.select([screen], [], [], 60)[0], shown
                shown += os.read(screen, 4096)
            command.send_signal(signal.SIGINT)
            out, _ = command.communicate(timeout=60)
        finally:
            command.kill()
            os.close(screen)
            os.close(terminal)
    assert (command.returncode, json.loads(out)["ending"]) == (0, "interrupted")
    assert len((tmp_path / "t.csv").read_text().splitlines()) > 20


@pytest.mark.parametrize(
    ("more", "flags", "is_on"),
    [
        ("", "", True),
        ("", "--traffic off", False),
        ("settings: {traffic: false}", "", False),
        ("settings: {traffic: false}", "--traffic on", True),
    ],
)
def test_traffic_is_on_with_a_map_and_the_flag_outranks_the_setting(
    cmrta, tmp_path, more, flags, is_on
):
    text = f"map: {EXAMPLES / 'floor.yaml'}\nrobots: [{{name: a, x: 1, y: 1}}]\n{more}\n"
    path = write(tmp_path, "s.yaml", text + "tasks: [{id: t, x: 4, y: 1}]")
    _, out, err = cmrta(path, "--json", *flags.split())
    result = json.loads(out)
    assert (result["traffic"], result["ending"], err) == (is_on, "finished", "")
    assert result["first_estimate"] == (pytest.approx(result["finish"], rel=0.2) if is_on else None)


def test_traffic_without_a_map_is_off_with_a_warning(cmrta, tmp_path):
    _, out, err = cmrta(quick_scenario(tmp_path), "--json", "--traffic", "on")
    assert not json.loads(out)["traffic"]
    assert "only on a map" in err
