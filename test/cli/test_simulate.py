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
from support.command import start_command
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
    assert list(result) == ["finish", "contacts", "tasks", "robots", "ending"]
    assert list(near) == ["id", "state", "robot", "released", "done", "reason"]
    assert list(result["robots"][0]) == ["name", "distance", "waited", "charging", "least_range"]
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
    assert "b stopped after 1.0 s." in out
    assert re.search(r"MISSED heavy: unassigned: .*lift", out)
    finish = re.search(r"Finish: (\S+) s", out)[1]
    picture = (tmp_path / "p.svg").read_text()
    assert re.search(rf"Tracks as driven: 2 of 3 tasks .* longest {finish} s", picture)
    assert "\x1b" not in out + picture


def test_a_run_of_no_time_still_gives_every_file(cmrta, scenario, tmp_path):
    files = ("--animation", tmp_path / "a.gif", "--state-file", tmp_path / "state")
    status, out, _ = cmrta(scenario, "--duration", 0, *files)
    assert (status, "MISSED" in out) == (0, True)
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
