"""The flags of `cmrta solve`, and what it prints for programs."""

import json
import re
import shlex

import pytest

from cmrta_ros.cli.main import main
from released import RECORDED, breaks, recorded

# Between them they have every flag. Each problem is so small that it has one best plan.
COMMANDS = [
    "problem_1.yaml --iterations 20",
    "problem_1.json --time 0.05 --seed 3 --threads 1 --front-size 1 --particles 4",
    "tasks_1.csv --robots robots_1.csv --use-all-robots --iterations 20",
    "points_1.csv --robots 1 --decimal point --iterations 20",
    "tasks_1.csv --robots robots_1.csv --map room.yaml --robot-radius 0.1 --unknown free "
    "--snap-tolerance 0.2 --balance 0 --engine tuned --iterations 20",
    "square_1.tsp --robots 1 --round --iterations 20 --plot {folder}/plan.svg",
    "square_1.tsp --robots 1 --engine paper --iterations 20 --paper-alpha 0.8 --paper-beta 0.1 "
    "--paper-gamma1 0.9 --paper-gamma2 0.1",
]


def answer(command, folder, capsys):
    """Return the kinds of the printed values, and the costs and settings of the saved result."""
    words = shlex.split(command.format(folder=shlex.quote(str(folder))))
    assert main(["solve", *words, "--json", "--output", str(folder / "plan.json")]) == 0
    printed = json.loads(capsys.readouterr().out)
    saved = json.loads((folder / "plan.json").read_text())
    pick = printed["front"][printed["selected"]]
    return {
        "kinds": kinds(printed),
        "tasks": {route["robot"]: sorted(route["tasks"]) for route in pick["routes"]},
        "costs": [round(pick["total"], 1), round(pick["longest"], 1)],
        "balance": saved["balance"],
    }


def kinds(value):
    if isinstance(value, dict):
        return {key: kinds(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [kinds(first) for first in value[:1]]
    return type(value).__name__


def flags(capsys):
    for words in (["--help"], ["solve", "--help"]):
        with pytest.raises(SystemExit, match="0"):
            main(words)
    return sorted(set(re.findall(r"(?m)^  (?:-h, )?(--[\w-]+)", capsys.readouterr().out)))


@pytest.fixture(autouse=True)
def _beside_the_files(monkeypatch):
    monkeypatch.chdir(RECORDED)


def test_every_flag_is_still_offered_and_is_tried_here(capsys):
    released = set(recorded("command.json")["flags"])
    assert released <= set(flags(capsys))
    assert released - {*" ".join(COMMANDS).split()} == {"--help", "--version", "--json", "--output"}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_gives_the_same_answer(command, tmp_path, capsys):
    assert breaks(recorded("command.json")[command], answer(command, tmp_path, capsys)) == []


def test_bad_input_still_has_the_status_2():
    assert main(["solve", "missing.yaml"]) == 2
