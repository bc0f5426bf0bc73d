import json
import math

import pytest
import yaml
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Pose, Robot, Task
from cmrta_ros.files import read_problem, read_problem_file, read_robots
from cmrta_ros.files.limits import MAX_FILE_BYTES
from cmrta_ros.model.limits import MAX_TASKS

ROBOT = {"name": "a", "x": 0, "y": 1, "speed": 0.5, "capabilities": ["camera"], "range": 400}
TASK = {"id": "s🙂", "x": 4, "y": 2e-7, "yaw": 1.57, "service_time": 8, "requires": ["camera"]}
DOCUMENT = {"robots": [ROBOT | {"end": {"x": 3, "y": 4}}], "tasks": [TASK, {"x": 1, "y": 2}]}
ALIAS_BOMB = "x-0: &a0 [a, a, a, a, a, a, a, a, a]\n" + "".join(
    f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.yaml", yaml.safe_dump(DOCUMENT)),
        ("p.YML", "---\n" + yaml.safe_dump(DOCUMENT, default_flow_style=True) + "---\n"),
        ("p.json", json.dumps(DOCUMENT)),
        ("p.json", json.dumps(DOCUMENT, indent="\t", ensure_ascii=False).encode("utf-16")),
        ("problem.txt", yaml.safe_dump(DOCUMENT)),
        ("problem", json.dumps(DOCUMENT)),
    ],
)
def test_yaml_and_json_give_the_same_problem(tmp_path, name, content):
    problem = read_problem(write(tmp_path, name, content))
    assert problem.robots == (Robot(**ROBOT, end=Pose(3, 4)),)
    assert problem.tasks == (Task(**TASK), Task("2", 1, 2))


def test_ids_stay_as_typed_and_numbers_are_decimal(tmp_path):
    ids = ["007", "1e3", "no", "1.10", "0x1F", "12:30", "2026-01-02", "1_000"]
    content = "".join(f"- id: {name}\n  x: 010\n  y: 1e3\n" for name in ids)
    assert read_problem(write(tmp_path, "p.yaml", content)).tasks == tuple(
        Task(name, 10, 1000) for name in ids
    )
    path = write(tmp_path, "p.json", '[{"id": 1.10, "x": "1", "y": 2, "yaw": null}]')
    assert read_problem(path).tasks == (Task("1.10", 1, 2),)


def test_anchors_and_merges_share_settings(tmp_path):
    content = """
x-usual: &usual {speed: 2, range: .inf, capabilities: "camera, lift"}
robots:
  - {<<: *usual, x: 0, y: 0}
  - {speed: 3, <<: [*usual, {range: 5, capacity: 1}], x: 1, y: 1}
"""
    assert read_robots(write(tmp_path, "r.yaml", content)) == (
        Robot("robot1", 0, 0, speed=2, capabilities={"camera", "lift"}),
        Robot("robot2", 1, 1, speed=3, capabilities={"camera", "lift"}, capacity=1),
    )


def test_a_place_stands_wherever_x_and_y_do(tmp_path):
    content = """
places:
  packing: {x: 2, y: 1, yaw: 0.5}
  dock: {position: [7, 8], orientation: {z: 1, w: 0}}
robots:
  a: {place: dock, end: {place: packing}}
  b: {start: {x: 1, y: 1, theta: 1}, end: [3, 4]}
tasks:
  - {id: pack, place: packing, load: 2}
  - {id: turned, place: packing, yaw_deg: 90}
"""
    problem = read_problem(write(tmp_path, "p.yaml", content))
    assert problem.robots == (
        Robot("a", 7, 8, yaw=math.pi, end=Pose(2, 1, 0.5)),
        Robot("b", 1, 1, yaw=1, end=Pose(3, 4)),
    )
    assert problem.tasks == (
        Task("pack", 2, 1, yaw=0.5, load=2),
        Task("turned", 2, 1, yaw=math.pi / 2),
    )


def test_an_anchor_is_no_task(tmp_path):
    contents = read_problem_file(write(tmp_path, "p.yaml", "x-dock: &dock {x: 1, y: 2}"))
    assert contents.tasks == ()


def test_a_patrol_needs_no_robots_and_its_map_is_not_opened(tmp_path):
    content = "map: maps/m.yaml\nrobot_radius: 0.3\ntasks: [{id: a, x: 1, y: 2, repeat_after: 60}]"
    contents = read_problem_file(write(tmp_path, "p.yaml", content))
    assert (contents.robots, contents.tasks) == ((), (Task("a", 1, 2),))
    assert contents.repeat_after == {"a": 60}
    assert (contents.map_file, contents.robot_radius) == (tmp_path / "maps/m.yaml", 0.3)
    assert contents.unknown_is_free is None


FAULTY_YAML = {
    "the file is empty": "# nothing\n",
    "line 2: unknown key 'robtos'.*did you mean 'robots'": "tasks: []\nrobtos: []",
    "line 4: unknown key 'servicetime'.*'service_time'": "tasks:\n- x: 1\n  y: 2\n  servicetime: 3",
    "line 1: unknown key 'hue'.*expected one of: id, x, y": "tasks: [{x: 1, y: 2, hue: 0}]",
    "line 1: unknown key 'taks'.*did you mean 'tasks'": "taks: [{x: 1, y: 2}]",
    "line 1: unknown key 'mpa'.*did you mean 'map'": "mpa: floor.yaml",
    "line 1: unknown key 'yew'.*did you mean 'yaw'": "- {x: 1, y: 2, yew: 1}",
    "line 1: unknown key 'positon'.*did you mean 'position'": "tasks: [{positon: [1, 2]}]",
    "line 1: unknown key 'speed'": "robots: [{x: 0, y: 0, end: {x: 1, y: 1, speed: 2}}]",
    "line 2: .*'dok'.*did you mean 'dock'": "places: {dock: [1, 2]}\ntasks: [{place: dok}]",
    "line 2: .*either a place, or x and y": "places: {a: [1, 2]}\ntasks: [{place: a, x: 1}]",
    "line 2: the id 'a' is already used": "tasks: [{id: a, x: 1, y: 2},\n  {id: a, x: 1, y: 2}]",
    "line 2: give either tasks or waypoints": "tasks: []\nwaypoints: [[1, 2]]",
    "line 1: occupied_threshold must be from 1 to 100": "occupied_threshold: 0",
    "line 1: unknown key '5'.*decimal comma": "tasks: [{x: 1,5, y: 2}]",
    "line 1: unknown key '5 min'.*decimal comma": "tasks: [{x: 1, y: 2, deadline: 2,5 min}]",
    "line 2: x must be a number with a decimal point": "tasks:\n- x: 1,5\n  y: 2",
    "line 1: latitude and longitude": "tasks: [{lat: 52, lon: 13}]",
    "line 2: this task has no y": "tasks:\n- {x: 1}",
    "line 1: x must be a number, not 'true'": "tasks: [{x: true, y: 2}]",
    "line 1: .*y must be a finite number": "tasks: [{x: 1, y: .nan}]",
    "line 1: repeat_after must be at least 0": "tasks: [{x: 1, y: 1, repeat_after: -1}]",
    "line 1: robots must be a list, not '3'": "robots: 3",
    "line 1: end_y is missing": "robots: [{x: 0, y: 0, end: {x: 1}}]",
    "line 1: robot_radius must be at least 0": "robot_radius: -1",
    "line 1: use_all_robots must be true or false": "use_all_robots: maybe",
    "line 1: this release reads only version 1": "version: 2",
    "line 1: this is a map, not a problem": "image: a.png\nresolution: 0.05",
    "line 3: the key 'tasks' is repeated from line 1": "tasks: []\nrobots: []\ntasks: []",
    "line 3: a second document": "tasks: []\n---\ntasks: []",
    "line 2: not valid YAML: the line is indented with a tab": "tasks:\n\t- {x: 1, y: 2}",
    "line 1: not valid YAML: the line is a Markdown fence": "```yaml\ntasks: []\n```",
    "line 3: not valid YAML.*no-break space": "tasks:\n- x:\xa01\n  y: 2",
    "line 3: not valid YAML.*from line 2": "tasks:\n- {x: 1, y: 2\n- {x: 3, y: 4}",
    "line 2: not valid YAML": "tasks:\n- {id: \x1b, x: 1, y: 2}",
    "line 1: the alias \\*a names no finished anchor": "tasks: &a [*a]",
    "counting all that its aliases stand for": ALIAS_BOMB,
    "nested deeper than the limit": "[" * 100_000,
    "more entries than the limit of 50,000": "- 0\n" * (MAX_TASKS + 2),
}
FAULTY_JSON = {
    "line 1: not valid JSON.*Markdown fence": '```json\n{"tasks": []}\n```',
    "line [12]: not valid JSON at column": '{"tasks": [],\n}',
    "line 3: the key 'x' is repeated from line 2": '[{\n"x": 1,\n"x": 2}]',
    "line 2: .*x must be a finite number": '[\n{"x": NaN, "y": 1}]',
    "line 1: .*y must be a finite number": '[{"x": 1, "y": ' + "9" * 5000 + "}]",
    "half of a Unicode character": '[{"id": "\\ud800", "x": 1, "y": 1}]',
    "line 1: lists and mappings are nested deeper": "[" * 21 + "]" * 21,
    "nested deeper than the limit": "[" * 200_000 + "]" * 200_000,
    "more than the limit of 1,000,000 values": "[" + "0," * 1_000_001 + "0]",
}


@pytest.mark.parametrize(
    ("name", "message"),
    [*(("p.yaml", cause) for cause in FAULTY_YAML), *(("p.json", cause) for cause in FAULTY_JSON)],
)
def test_a_faulty_document_is_refused_by_line_and_cause(tmp_path, name, message):
    content = (FAULTY_YAML if name == "p.yaml" else FAULTY_JSON)[message]
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_problem(write(tmp_path, name, content))


def test_a_file_that_cannot_be_read_is_named(tmp_path):
    with (tmp_path / "huge.yaml").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, cause in [("huge.yaml", "limit of 64 MB"), ("no.yaml", "No such"), ("", "directory")]:
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            read_problem(tmp_path / name)


def test_a_tasks_field_under_its_dropoff_is_sent_back_to_the_task(tmp_path):
    text = "tasks: [{x: 1, y: 1, dropoff: {x: 2, y: 2, deadline: 9}}]"
    with pytest.raises(InputError, match="line 1: deadline belongs to the task, and not to its"):
        read_problem_file(write(tmp_path, "p.yaml", text))


SITES = [
    "stations: [{id: dock, kind: charger, x: 3, y: 4}]",
    "places: {bay: [3, 4]}\nstations: {dock: {kind: charger, place: bay}}",
    "stations: [{name: dock, type: charger, x: 3, y: 4}]",
    "stations: [{id: dock, type: Charger, x: 3, y: 4}]",
    "stations: [{Id: dock, Kind: charger, X: 3, Y: 4}]",
    "stations: stations.csv",
    "places: {bay: [3, 4]}\nstations: stations.csv",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["site.yaml", "site"])
@pytest.mark.parametrize("text", SITES)
def test_a_site_with_stations_needs_no_tasks(tmp_path, text, name):
    write(tmp_path, "stations.csv", "id,kind,x,y\ndock,charger,3,4")
    site = read_problem_file(write(tmp_path, name, f"{text}\nsettings: {{balance: 1}}"))
    assert [(each.id, each.kind, each.position) for each in site.stations] == [
        ("dock", "charger", (3, 4))
    ]
    assert site.places == ({"bay": Pose(3, 4)} if "places" in text else {})
    assert (site.tasks, list(site.settings)) == ((), ["balance"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stations: [{kind: unload, x: 0, y: 0}, {id: b, x: 1, y: 2}]", "station 'b' has no kind"),
        ("stations: [{kind: charging, x: 1, y: 2}]", "kind must be 'charger' or 'unload'"),
        ("Stations: [{kind: charger, x: 1, y: 2}]", "did you mean 'stations'"),
        ("stations: [{id: b, x: 1, y: 2}]\nplaces: {bay: [3, 4]}", "station 'b' has no kind"),
    ],
)
def test_a_faulty_site_is_not_taken_for_poses_to_visit(tmp_path, text, message):
    with pytest.raises(InputError, match=f"line 1: .*{message}"):
        read_problem_file(write(tmp_path, "site.yaml", text))


@pytest.mark.parametrize("kind", ["welding", "load"])
def test_waypoints_called_stations_may_have_kinds_of_their_own(tmp_path, kind):
    path = write(tmp_path, "p.yaml", f"stations: [{{id: cell, kind: {kind}, x: 1, y: 2}}]")
    with pytest.warns(InputWarning) as caught:
        assert read_problem_file(path).tasks == (Task("cell", 1, 2),)
    assert "its kind, charger or unload" in str(caught[-1].message)


@pytest.mark.parametrize(("key", "advice"), [("places", "add 'tasks: "), ("stations", "its kind")])
def test_mere_poses_under_a_sites_key_are_visited_with_a_warning(tmp_path, key, advice):
    path = write(tmp_path, "p.yaml", f"{key}: {{dock: {{x: 1, y: 2}}, bay: {{x: 3, y: 4}}}}")
    with pytest.warns(InputWarning, match=f"line 1: these {key} are read as tasks.*{advice}"):
        assert read_problem_file(path).tasks == (Task("dock", 1, 2), Task("bay", 3, 4))
