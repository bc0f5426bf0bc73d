"""Problem files of version 1 read as they did, and results are saved as they were."""

import csv
import dataclasses
import json
import math
from pathlib import Path

import pytest

from cmrta_ros import Allocation, Bounds, Front, Route, Unassigned
from cmrta_ros.files import read_problem, read_problem_file, read_robots, save_result
from released import RECORDED, breaks, recorded

pytestmark = pytest.mark.filterwarnings("ignore::cmrta_ros.InputWarning")

READINGS = {
    "problem_1.yaml": read_problem_file,
    "problem_1.json": read_problem_file,
    "tasks_1.csv": read_problem_file,
    "robots_1.csv": read_robots,
    "points_1.csv": lambda path: read_problem(path, robots=2),
    "square_1.tsp": lambda path: read_problem(path, robots=1),
}
FRONT = Front(
    (
        Allocation(
            (
                Route("scout", ("007", "gauge"), 10.0, 4.0),
                Route("mule", ("=é",), 12.0, 6.0),
                Route("robot3", (), 0.0, 0.0),
            ),
            (Unassigned("4", "it needs a torch"),),
        ),
        Allocation(
            (
                Route("scout", ("gauge", "007"), 11.5, 7.0),
                Route("mule", ("=é",), 11.0, 5.5),
                Route("robot3", (), 0.0, 0.0, stranded=True),
            ),
            (Unassigned("4", "it needs a torch"),),
        ),
    ),
    bounds=Bounds(20.0, 9.0),
    seconds=0.25,
    iterations=7,
    interrupted=True,
    warnings=("a warning",),
)
SAVED = {"result_1.json": 1.0, "result_1.csv": 1.0, "result_1_least_total.csv": 0.0}


def plain(value):
    """Return `value` as JSON would hold it. Of a metric, only the kind is kept."""
    if dataclasses.is_dataclass(value) and not hasattr(value, "matrix"):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, tuple | list | frozenset):
        return [plain(each) for each in (sorted(value) if isinstance(value, frozenset) else value)]
    if isinstance(value, Path):
        return value.name
    if hasattr(value, "matrix"):
        return type(value).__name__
    return "inf" if value == math.inf else value


def save(path):
    problem = read_problem(RECORDED / "problem_1.yaml")
    save_result(path, problem, dataclasses.replace(FRONT, balance=SAVED[path.name]))


def contents(path):
    """A table counts by its cells' places, so that it may gain columns only at its end."""
    text = path.read_bytes().decode()
    if path.suffix == ".json":
        return json.loads(text)
    return [dict(enumerate(row)) for row in csv.reader(text.splitlines())]


@pytest.mark.parametrize("name", READINGS)
def test_a_problem_file_means_what_it_meant(name):
    assert breaks(recorded("problems.json")[name], plain(READINGS[name](RECORDED / name))) == []


@pytest.mark.parametrize("name", SAVED)
def test_a_result_is_saved_with_all_that_it_had(tmp_path, name):
    save(tmp_path / name)
    assert breaks(contents(RECORDED / name), contents(tmp_path / name)) == []
