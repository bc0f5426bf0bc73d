import contextlib
import json
import pydoc
import random

import pytest
import yaml
from support.command import EXAMPLES
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Robot, StraightLines, Task, files, solve
from cmrta_ros.files import read_problem, read_problem_file

FLEET = EXAMPLES / "mixed_fleet.yaml"


def test_a_count_of_robots_makes_the_first_row_their_depot(tmp_path):
    path = write(tmp_path, "t.csv", "x,y\n1,2\n3,4\n")
    problem = read_problem(path, robots=2, rounded=True, use_all_robots=True)
    assert problem.robots == (Robot("robot1", 1, 2), Robot("robot2", 1, 2))
    assert problem.tasks == (Task("2", 3, 4),)
    assert (problem.metric, problem.use_all_robots) == (StraightLines("nearest"), True)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (
            "id,x,y,service_time,load\ngauge,3,4,30,2\nvalve,6,8,30,2\ndepot,0,0,0,0\n",
            "'gauge', is the robots' depot.*dropped: service_time 30, load 2.*put 'depot' first",
        ),
        ("id,x,y,requires\nhome,3,4,lift\na,1,1,\n", "'home'.*dropped: requires 'lift'"),
        ("id,x,y\ngauge,3,4\nvalve,6,8\n", "'gauge', is the robots' depot and no task"),
    ],
)
def test_a_first_row_that_looks_like_a_task_becomes_the_depot_aloud(tmp_path, content, warning):
    with pytest.warns(InputWarning, match=warning):
        problem = read_problem(write(tmp_path, "t.csv", content), robots=1)
    assert problem.robots == (Robot("robot1", 3, 4),)


def test_a_mask_and_a_threshold_are_read_without_opening_a_map(tmp_path):
    contents = read_problem_file(
        write(tmp_path, "p.yaml", "keepout: k.yaml\noccupied_threshold: 65")
    )
    assert (contents.keepout_file, contents.occupied_threshold) == (tmp_path / "k.yaml", 65)


def test_a_file_of_robots_leaves_every_row_a_task():
    problem = read_problem(EXAMPLES / "targets.csv", robots=str(EXAMPLES / "robots.csv"))
    assert [robot.name for robot in problem.robots] == ["quick", "steady", "ferry"]
    assert len(problem.tasks) == 25


def test_replacing_a_problems_own_robots_is_said():
    with pytest.warns(InputWarning, match="its own robots are replaced"):
        assert len(read_problem(FLEET, robots=EXAMPLES / "robots.csv").robots) == 3


def test_arguments_outrank_the_files_map_settings(tmp_path):
    near_wall, in_rack = (0.3, 4.0), (8.45, 5.0)
    content = f"map: {EXAMPLES / 'floor.yaml'}\nrobot_radius: 0.5\nsnap_tolerance: 0\n"
    path = write(tmp_path, "p.yaml", content)
    assert read_problem(path).metric.why_blocked(near_wall)
    assert not read_problem(path, snap_tolerance=0.5).metric.why_blocked(near_wall)
    assert not read_problem(path, robot_radius=0).metric.why_blocked(near_wall)
    assert read_problem(path, robot_radius=0).metric.why_blocked(in_rack)
    assert not read_problem(path, robot_radius=0, unknown_is_free=True).metric.why_blocked(in_rack)


def test_map_settings_without_a_map_are_said_to_be_idle():
    with pytest.warns(InputWarning, match="no effect: robot_radius, occupied_threshold"):
        read_problem(EXAMPLES / "targets.csv", robot_radius=1, occupied_threshold=65)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"robots": 0}, "from 1 to 1000"),
        ({"robots": 10**9}, "from 1 to 1000"),
        ({"robots": 1}, "no first row"),
        ({"rounded": True, "map_file": EXAMPLES / "floor.yaml"}, "cannot be rounded"),
        ({"keepout_file": "mask.yaml"}, "the keep-out mask mask.yaml needs a map"),
        ({"decimal": ","}, "'point' or 'comma'"),
    ],
)
def test_bad_options_are_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read_problem(write(tmp_path, "t.csv", "x,y\n"), **options)


SAMPLES = {
    "p.yaml": "robots:\n- &a {x: 0, y: 0, end: {x: 1, y: 1}}\ntasks:\n- x: 1\n  y: 2\n"
    "  requires: [a]",
    "p.json": json.dumps(yaml.safe_load("{robots: [{x: 0, y: 0}], tasks: [{id: a, x: 1, y: 2}]}")),
    "p.csv": 'Title\nid;x (m);y;load\n"a";1,5;2;1\nb;3;4;\n',
    "w.yaml": "waypoints:\n  waypoint0:\n    pose: [2, 1, 0]\n    orientation: [1, 0, 0, 0]\n",
    "v.yaml": "n:\n  xs: [1, 2]\n  ys: [3, 4]\n  names: [a, b]\n  unit: deg\n",
    "u.yaml": "- [a, 1, 2, 3]\n- b: {pose: {x: 1, y: 2}, rpy: [0, 0, 1]}\n",
    "t.yaml": "places: {a: [1, 2]}\nrobots: {r: {place: a, end: [1, 2, 3, 0, 0, 0, 1]}}",
    "e.csv": "1,2,map,1,2,map,1.0,2.0,0.0,0.0,0.0,0.0,1.0\n" * 2,
    "r.csv": "name x   y  z  w\na    1.5 2  0  1\nb    3   4\n",
    "q.csv": "a,1.5,2\nb,3,4\n",
    "p.tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF",
    "q.tsp": "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n5\n",
}


@pytest.mark.filterwarnings("ignore::cmrta_ros.InputWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_a_problem_or_an_input_error(tmp_path, name):
    rng = random.Random(name)
    slips = [*"\"',;:#&*!-[]{}\n\t \\0.e\xa0²", "", "", "nan", "1e999", "<<: ", "\x00"]
    read = 0
    for _ in range(400):
        text = SAMPLES[name]
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(slips) + text[at + rng.choice([0, 0, 1, 6]) :]
        with contextlib.suppress(InputError):
            read_problem(write(tmp_path, name, text))
            read += 1
    assert 0 < read < 400


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("earliest", "start"), [(0, 30), (40, 40)])
def test_a_plan_takes_release_as_earliest(tmp_path, earliest, start):
    text = f"robots: [{{x: 0, y: 0}}]\ntasks: [{{x: 3, y: 4, release: 30, earliest: {earliest}}}]"
    (route,) = solve(read_problem(write(tmp_path, "p.yaml", text)), iterations=1).pick().routes
    assert (route.visits[0].arrival, route.visits[0].start, route.finish) == (5, start, start + 5)


def test_help_shows_every_public_name():
    shown = pydoc.render_doc(files, renderer=pydoc.plaintext)
    assert [name for name in files.__all__ if f" {name}(" not in shown] == []
