"""Poses as ROS users write them, in documents and in tables."""

import json
import math
import random
import warnings

import pytest
import yaml
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Pose, Task
from cmrta_ros.files import read_problem_file, read_robots

pytestmark = pytest.mark.filterwarnings("error::cmrta_ros.InputWarning")

S = math.sqrt(0.5)
POSES = [(2, 1, math.pi / 2), (5, 5, 0)]
NUMBERED, NAMED = ["1", "2"], ["dock", "shelf"]
DOCK = f"position: {{x: 2, y: 1, z: 0}}, orientation: {{x: 0, y: 0, z: {S}, w: {S}}}"
SHELF = "position: {x: 5, y: 5, z: 0}, orientation: {x: 0, y: 0, z: 0, w: 1}"
HEADER = "header: {stamp: {sec: 7, nanosec: 0}, frame_id: map}"
DOCK_CSV, SHELF_CSV = f"2.0,1.0,0.0,0.0,0.0,{S},{S}", "5.0,5.0,0.0,0.0,0.0,0.0,1.0"
COVARIANCE = ",".join(["0.0"] * 36)
PARAMETERS = "/**:\n  ros__parameters:\n    "


def block(*documents):
    """Return the documents as `ros2 topic echo` prints them."""
    dumped = (yaml.safe_dump(yaml.safe_load(f"{{{d}}}"), sort_keys=False) for d in documents)
    return "".join(f"{text}---\n" for text in dumped)


def assert_poses(tasks, poses):
    assert [task.position for task in tasks] == [pose[:2] for pose in poses]
    for task, (_, _, yaw) in zip(tasks, poses, strict=True):
        assert math.remainder(task.yaw - yaw, math.tau) == pytest.approx(0, abs=1e-4)


def tasks_in(folder, name, content):
    return read_problem_file(write(folder, name, content)).tasks


PLAIN_DOCUMENTS = [
    (
        NAMED,
        "tasks: [{name: dock, x: 2, y: 1, z: 0, yaw: 1.5708}, {name: shelf, x: 5, y: 5, yaw: 0}]",
    ),
    (NAMED, "locations: {dock: {x: 2, y: 1, theta: 1.5708}, shelf: {x: 5, y: 5, theta: 0}}"),
    (NAMED, "targets: {dock: {x: 2, y: 1, th: 1.5708}, shelf: {x: 5, y: 5, heading: 0}}"),
    (NAMED, "dock: {x: 2, y: 1, yaw_deg: 90}\nshelf: {pose: {x: 5, y: 5, yaw: 0}}"),
    (NAMED, f"waypoints: [{{name: dock, {DOCK}}}, {{name: shelf, {SHELF}}}]"),
    (NAMED, f"- dock: {{{DOCK}}}\n- shelf: {{pose: {{{SHELF}}}}}"),
    (NAMED, f"- waypoint: {{id: dock, {DOCK}}}\n- waypoint: {{id: shelf, {SHELF}}}"),
    (NAMED, PARAMETERS + "{x: [2, 5], y: [1, 5], yaws_degrees: [90, 0], names: [dock, shelf]}"),
    (NAMED, "waypoints: [[2, 1], [5, 5]]\nheadings: [1.5708, 0]\nwaypoint_names: [dock, shelf]"),
    (NAMED, f"- {{name: dock, nav_pose: {{{DOCK}}}}}\n- {{name: shelf, nav_pose: {{{SHELF}}}}}"),
    (["start", "goal"], "start: {x: 2, y: 1, yaw: 1.5708}\ngoal: {x: 5, y: 5, yaw: 0}"),
    (NUMBERED, "angle_unit: degrees\ngoals: [{x: 2, y: 1, yaw: 90}, {x: 5, y: 5, yaw: 0}]"),
    (NUMBERED, f"goals: [{{x: 2, y: 1, z: {S}, w: {S}}}, {{x: 5, y: 5, z: 0, w: 1}}]"),
    (NUMBERED, f"poses: [[{DOCK_CSV}], [{SHELF_CSV}]]"),
    (NUMBERED, f"- {{position: [2, 1, 0], orientation: [0, 0, {S}, {S}]}}\n- {{{SHELF}}}"),
    (NUMBERED, f"- {{xyz: [2, 1, 0], quat_wxyz: [{S}, 0, 0, {S}]}}\n- {{{SHELF}}}"),
    (NUMBERED, "- {xyz: [2, 1, 0], rpy: [0, 0, 1.5708]}\n- {pose: [5, 5, 0], orientation: 0}"),
    (NUMBERED, block(f"{HEADER}, pose: {{{DOCK}}}", f"{HEADER}, pose: {{{SHELF}}}")),
    (
        NUMBERED,
        block(*(f"pose: {{pose: {{{p}}}, covariance: [{COVARIANCE}]}}" for p in (DOCK, SHELF))),
    ),
    (NUMBERED, block(f"{HEADER}, poses: [{{{DOCK}}}, {{{SHELF}}}]")),
    (NUMBERED, block(f"{HEADER}, poses: [{{{HEADER}, pose: {{{DOCK}}}}}, {{pose: {{{SHELF}}}}}]")),
    (
        ["waypoint0", "waypoint1"],
        f"waypoints:\n  waypoint0: {{pose: [2, 1, 0], orientation: [{S}, 0, 0, {S}]}}\n"
        "  waypoint1: {pose: [5, 5, 0], orientation: [1, 0, 0, 0]}",
    ),
]
PLAIN_TABLES = [
    (NAMED, "name,x,y,theta\ndock,2,1,1.5708\nshelf,5,5,0"),
    (NAMED, "Waypoint;Goal X;Goal Y;Heading (°)\ndock;2;1;90\nshelf;5;5;0"),
    (NAMED, "label  x (m)  y (m)  angle\ndock   2      1      1.5708\nshelf  5      5      0"),
    (NUMBERED, f"x,y,z,qx,qy,qz,qw\n{DOCK_CSV}\n{SHELF_CSV}"),
    (NUMBERED, f"qw,qz,px,py\n{S},{S},2,1\n1,0,5,5"),
    (NUMBERED, f"x,y,z,w\n2,1,{S},{S}\n5,5,0,1"),
    (NUMBERED, "// x y z roll pitch yaw\n2 1 0 0 0 1.5708\n5 5 0 0 0 0"),
    (
        NUMBERED,
        "field.header.frame_id,field.pose.position.x,field.pose.position.y,"
        f"field.pose.orientation.z,field.pose.orientation.w\nmap,2,1,{S},{S}\n/map,5,5,0,1",
    ),
    (NUMBERED, f"7,0,map,{DOCK_CSV}\n8,0,map,{SHELF_CSV}\n"),
    (NUMBERED, f"7,0,map,{DOCK_CSV},{COVARIANCE}\n8,0,map,{SHELF_CSV},{COVARIANCE}\n"),
    (NUMBERED, f"7,0,map,{DOCK_CSV},{SHELF_CSV}\n"),
    (NUMBERED, '7;0;"map";2;1;0;0;0;0,70711;0,70711;\n;;;\n8;0;"map";5;5;0;0;0;0;1;\n'),
    (NUMBERED, f"7,0,map,0,0,,{DOCK_CSV},7,0,map,{SHELF_CSV}\n"),
]


@pytest.mark.parametrize(
    ("name", "ids", "content"),
    [
        *(("w.yaml", *each) for each in PLAIN_DOCUMENTS),
        *(("w.csv", *each) for each in PLAIN_TABLES),
    ],
)
def test_each_shape_gives_the_same_poses_and_keeps_its_names(tmp_path, name, ids, content):
    tasks = tasks_in(tmp_path, name, content)
    assert_poses(tasks, POSES)
    assert [task.id for task in tasks] == ids


def test_a_message_is_told_from_its_contents(tmp_path):
    content = block(f"{HEADER}, poses: [{{{DOCK}}}, {{{SHELF}}}]")
    assert_poses(tasks_in(tmp_path, "echo.txt", content), POSES)


ASSUMED_IN_DOCUMENTS = [
    ("lists of 3 numbers are read as x, y, yaw", "- [2, 1, 1.5708]\n- [5, 5, 0]"),
    ("read as x, y, yaw", "- [dock, 2, 1, 1.5708]\n- [shelf, 5, 5, 0]"),
    ("read as x, y, yaw", PARAMETERS + "waypoints: ['2, 1, 1.5708', '5 5 0']"),
    ("each line of .* is read as one pose", PARAMETERS + "goals: [2, 1, 1.5708,\n      5, 5, 0]"),
    (
        "keys ignored: 'rate', 'gains'",
        "{rate: 2, gains: [1, 0], wp1: [2, 1, 1.5708], wp2: [5, 5, 0]}",
    ),
    (
        "keys ignored: 'initial_pose'",
        f"initial_pose: {{x: 0, y: 0}}\ngoals: [{{{DOCK}}}, {{{SHELF}}}]",
    ),
    ("keys ignored: 'color'", f"- {{{DOCK}, color: [1, 0, 0]}}\n- {{{SHELF}}}"),
    ("taken from 'shelves'", f"shelves: [{{{DOCK}}}, {{{SHELF}}}]"),
    ("read as degrees; name it yaw_deg", "tasks: [{x: 2, y: 1, yaw: 90}, {x: 5, y: 5, yaw: 0}]"),
    ("read as w, x, y, z: the usual", f"- [2, 1, 0, {S}, 0, 0, {S}]\n- [5, 5, 0, 1, 0, 0, 0]"),
    ("the frame 'odom'", f"frame_id: odom\nposes: [{{{DOCK}}}, {{{SHELF}}}]"),
    (
        "read as x, y, z, w: the usual",
        f"waypoint0: {{pose: [2, 1, 0], orientation: [0, 0, {S}, {S}]}}\n"
        "waypoint1: {pose: [5, 5, 0], orientation: [0, 0, 0, 1]}",
    ),
    (
        "of 2 messages, only this last",
        block(f"{HEADER}, poses: [{{{SHELF}}}]", f"{HEADER}, poses: [{{{DOCK}}}, {{{SHELF}}}]"),
    ),
]
ASSUMED_IN_TABLES = [
    ("line 2: .* read as degrees; name it yaw_deg", "x,y,yaw\n2,1,90\n5,5,0"),
    ("'theta' is not read, because the column 'yaw'", "x,y,theta,yaw\n2,1,3,1.5708\n5,5,3,0"),
    ("'qw' is not read, because the column 'yaw'", "x,y,qw,yaw\n2,1,1,1.5708\n5,5,1,0"),
    ("'name' is not read, because the column 'id'", "name,id,x,y,yaw\na,1,2,1,1.5708\nb,2,5,5,0"),
    ("get a number.*'a \\(2\\)'", "name,x,y,yaw\na,2,1,1.5708\na,5,5,0"),
    ("'weight' is not read.*name it 'load'", "x,y,yaw,weight\n2,1,1.5708,3\n5,5,0,4"),
    ("read as x, y, z, qx, qy, qz, qw", f"{DOCK_CSV}\n{SHELF_CSV}\n"),
    ("of 2 messages", f"7,0,map,{SHELF_CSV}\n8,0,map,{DOCK_CSV},{SHELF_CSV}\n"),
]


@pytest.mark.parametrize(
    ("name", "warning", "content"),
    [
        *(("w.yaml", *each) for each in ASSUMED_IN_DOCUMENTS),
        *(("w.csv", *each) for each in ASSUMED_IN_TABLES),
    ],
)
def test_what_was_assumed_about_a_pose_is_said(tmp_path, name, warning, content):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        with pytest.warns(InputWarning, match=warning):
            assert_poses(tasks_in(tmp_path, name, content), POSES)


def test_0_0_0_1_is_a_half_turn_only_as_the_rviz_panel_saves_it(tmp_path):
    saved = "waypoints:\n  waypoint0: {pose: [1, 2, 0], orientation: [0, 0, 0, 1]}"
    assert_poses(tasks_in(tmp_path, "w.yaml", saved), [(1, 2, math.pi)])
    assert_poses(tasks_in(tmp_path, "w.yaml", saved.replace("pose", "position")), [(1, 2, 0)])
    with pytest.warns(InputWarning, match="read as x, y, z, w, but the other order fits too"):
        assert_poses(tasks_in(tmp_path, "w.yaml", saved.replace("waypoint0", "a")), [(1, 2, 0)])


@pytest.mark.parametrize(
    ("content", "warning", "yaw"),
    [
        ("x,y,yaw\n1,2,7.85\n", "but is read as radians; name it yaw_deg or yaw_rad", 7.85),
        ("x,y,z\n1,2,1.57\n", "z is not read.*if it is the heading, name it yaw", None),
        ("x,y,h\n1,2,0.3\n", "'h' is not read.*name it 'yaw'", None),
        ("x,y,qz,qw\n1,2,0,0\n", "four zeros", None),
        ("x,y,reading,yaw_tolerance\n1,2,3,4\n", "columns ignored: 'reading', 'yaw_tol", None),
    ],
)
def test_an_ambiguous_yaw_is_kept_with_a_warning(tmp_path, content, warning, yaw):
    with pytest.warns(InputWarning, match=warning):
        assert [task.yaw for task in tasks_in(tmp_path, "w.csv", content)] == [yaw]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("heading", "Entrance"),
        ("subheading", "Entrance"),
        ("rotation", "weekly"),
        ("direction", "north wing"),
        ("heating", "on"),
        ("adequate", "1"),
        ("demand", "high"),
        ("z,w,h", "0,1.2,2"),
        (",note", "5"),
    ],
)
def test_a_column_that_holds_something_else_is_only_warned_of(tmp_path, headings, cells):
    with pytest.warns(InputWarning, match="not read|ignored"):
        tasks = tasks_in(tmp_path, "w.csv", f"id,x,y,{headings}\na,1,2,{cells}\n")
    assert tasks == (Task("a", 1, 2),)


@pytest.mark.parametrize("word", ["N", "south-west", "left", "pi", "90°"])
def test_a_heading_in_words_is_refused(tmp_path, word):
    with pytest.raises(InputError, match=word):
        tasks_in(tmp_path, "w.csv", f"x,y,heading\n1,2,{word}\n")


def test_radians_that_wind_on_stay_radians(tmp_path):
    yaws = [1.5 * step for step in range(14)]
    with pytest.warns(InputWarning, match="but is read as radians"):
        tasks = tasks_in(tmp_path, "w.csv", "x,y,yaw\n" + "".join(f"1,2,{yaw}\n" for yaw in yaws))
    assert [task.yaw for task in tasks] == yaws


@pytest.mark.parametrize(
    ("names", "ids"),
    [
        (["a", "a", "a (2)", "a"], ["a", "a (3)", "a (2)", "a (4)"]),
        (["", "1", ""], ["1 (2)", "1", "3"]),
    ],
)
def test_a_numbered_name_takes_no_other_rows_name(tmp_path, names, ids):
    with pytest.warns(InputWarning, match="get a number"):
        tasks = tasks_in(tmp_path, "w.csv", "x,y,name\n" + "".join(f"1,2,{n}\n" for n in names))
    assert [task.id for task in tasks] == ids


def test_a_stated_unit_is_believed(tmp_path):
    assert [task.yaw for task in tasks_in(tmp_path, "w.csv", "x,y,yaw_rad\n1,2,90\n")] == [90]


def test_a_demand_is_a_load(tmp_path):
    assert [task.load for task in tasks_in(tmp_path, "w.csv", "x,y,Demand (kg)\n3,4,8\n")] == [8]


def test_rows_of_x_y_yaw_under_id_x_y_draw_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="the header is x, y, yaw"):
        tasks_in(tmp_path, "w.csv", "id,x,y\n2.5,0.5,0\n6.5,2.5,1.57\n9,4,3.14\n")


REFUSED_DOCUMENTS = {
    "line 1: found no poses": "controller: {rate: 20, gains: [1, 0, 0.1]}",
    "line 2: there are several collections.*'goals', 'points'": "goals: [[1, 2]]\npoints: [[3, 4]]",
    "line 2: there are several collections.*and 81 more": "".join(
        f"k{n}: [[1, 2]]\n" for n in range(5000)
    ),
    "line 1: it is not clear what a list of 4": "- [1, 2, 0, 1]",
    "line 1: it is not clear where each pose ends": "waypoints: [1, 2, 0, 3, 4, 0]",
    "line 3: 'b' has no x": "waypoints:\n  a: {x: 1, y: 2}\n  b: {xx: 1, yy: 2}",
    "line 2: this task has no y": "waypoints:\n- {x: 1}",
    "line 2: pose.y must be a number, not '2.O'": "- [1, 2]\n- [1, 2.O]",
    "line 1: unknown key '57'.*decimal comma": "goals: [{x: 1, y: 2, yaw: 1,57}]",
    "line 1: unknown key 'orientaton'.*'orientation'": "goals: [{x: 1, y: 2, orientaton: 1}]",
    "line 1: the key 'direction' seems to hold a heading": "goals: [{x: 1, y: 2, direction: WEST}]",
    "line 1: this quaternion has no w": "- {position: [1, 2], orientation: {x: 0, y: 0, z: 1.57}}",
    "line 1: .* has the length 1.86": "- {position: [1, 2], orientation: {z: 1.57, w: 1}}",
    "line 1: .* tips the robot by 180°": "- {position: [1, 2], orientation: {x: 1, w: 0}}",
    "line 1: latitude and longitude": "waypoints: [{latitude: 52, longitude: 13, yaw: 0}]",
    "line 1: the unit 'cm' is not read": "units: cm\nwaypoints: [[100, 200]]",
    "line 2: 'yaws' seems to hold the headings": "goals: {a: [1, 2]}\nyaws: {a: 1}",
    "line 2: yaws has 1 values for 2 poses": "goals: [[1, 2], [3, 4]]\nyaws: [1]",
    "line 3: .*--full-length": f"poses:\n- {{{DOCK}}}\n- '...'",
    "line 3: a second document": "goals: [[1, 2]]\n---\ngoals: [[3, 4]]",
    "line 1: this is GeoJSON": "type: Feature\ngeometry: {coordinates: [[13, 52], [14, 53]]}",
}
REFUSED_TABLES = {
    "line 1: there is no header.*'x,y,yaw'": "0,0,0\n1,2.5,1.57\n2,4,3.14\n3,1,0\n",
    "line 1: there is no header.*'x;y;yaw'": "1;0;0\n2;2;90\n3;4;-90\n",
    "line 1: there is no header.*'x y z'": "1 5 0\n2 7 0\n3 9 0\n",
    "line 2: this row has 3 cells under the 4": "Stop No. x y\n1 2 3\n",
    "line 3: this row has 3 cells under the 4": "x  y  yaw  load\n1  2  1    5\n3  4       5\n",
    "line 2: this row has 4 cells under the 5": "name\t\tx\ty\tyaw\nlong name\t1\t2\t3\n",
    "line 2: the heading 90 .* but 1.57 looks like radians": "x,y,yaw\n1,2,90\n3,4,1.57\n",
    "line 1: the column 'h' seems to hold a heading": "x,y,h\n1,2,-90\n",
    "line 1: the column 'w' seems to hold a heading": "x,y,w\n1,2,0.707\n",
    "line 1: the column 'quaternion' seems to hold": 'x,y,quaternion\n1,2,"0,0,0,1"\n',
    "line 2: this row has no qz": "x,y,qz,qw\n1,2,,0.96\n",
    "line 1: unknown column 'headng'": "x,y,headng\n1,2,1\n",
    "line 3: .*frame 'odom', and an earlier one in 'map'": "frame_id,x,y\nmap,1,2\nodom,3,4\n",
    "line 1: .*--full-length": f"7,0,map,{DOCK_CSV},...\n",
    "line 2: this is no PointStamped": f"7,0,map,{DOCK_CSV}\n8,0,map,1.0,2.0\n",
}


@pytest.mark.parametrize(
    ("name", "message"),
    [*(("w.yaml", m) for m in REFUSED_DOCUMENTS), *(("w.csv", m) for m in REFUSED_TABLES)],
)
def test_what_could_be_misread_is_refused_by_line_and_cause(tmp_path, name, message):
    content = (REFUSED_DOCUMENTS if name == "w.yaml" else REFUSED_TABLES)[message]
    with pytest.raises(InputError, match=f"{name}, {message}"):
        tasks_in(tmp_path, name, content)


def test_a_short_row_that_lines_up_lacks_only_its_last_cells(tmp_path):
    tasks = tasks_in(tmp_path, "w.txt", "x    y    load\n1.5  2    5\n3    4\n")
    assert [(task.position, task.load) for task in tasks] == [((1.5, 2), 5), ((3, 4), 0)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("r.csv", f"id,x_pose,y_pose,theta,end_x,end_y,end_qz,end_qw\na,2,1,0.5,5,5,{S},{S}"),
        ("r.yaml", "a: {pose: {x: 2, y: 1, yaw: 0.5}, end: {x: 5, y: 5, yaw_deg: 90}}"),
        (
            "r.yaml",
            "robots: [{name: a, x_pose: 2, y_pose: 1, z_pose: 0.01, roll: 0, pitch: 0, yaw: 0.5,"
            f" end: {{position: [5, 5], orientation: [0, 0, {S}, {S}]}}}}]",
        ),
    ],
)
def test_robots_take_their_poses_in_the_same_ways(tmp_path, name, content):
    (robot,) = read_robots(write(tmp_path, name, content))
    assert (robot.name, robot.x, robot.y, robot.yaw) == ("a", 2, 1, 0.5)
    assert robot.end == Pose(5, 5, math.pi / 2)


def test_a_robots_start_and_goal_are_not_taken_for_two_robots(tmp_path):
    with pytest.raises(InputError, match="'start' is a pose, not a robot"):
        read_robots(write(tmp_path, "r.yaml", "start: [1, 2]\ngoal: [3, 4]"))


def test_a_list_that_is_level_only_in_the_other_order_draws_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="the other order fits too"):
        tasks_in(tmp_path, "w.yaml", "- {position: [1, 2], orientation: [0.087, 0, 0, 0.996]}")


def test_waypoints_may_stand_beside_robots_and_a_map(tmp_path):
    content = f"map: floor.yaml\nwaypoints: [{{{DOCK}}}, {{{SHELF}}}]\n"
    for robots in ("", "robots: [{x: 0, y: 0}]"):
        contents = read_problem_file(write(tmp_path, "p.yaml", content + robots))
        assert_poses(contents.tasks, POSES)
        assert (contents.map_file, len(contents.robots)) == (tmp_path / "floor.yaml", bool(robots))


@pytest.mark.parametrize("seed", range(60))
def test_random_poses_come_back_from_any_spelling(tmp_path, seed):
    rng = random.Random(seed)
    poses = [
        (rng.uniform(-50, 50), rng.uniform(-50, 50), rng.uniform(-3.14, 3.14)) for _ in range(6)
    ]
    sign, key = rng.choice([1, -1]), rng.choice(["yaw", "theta", "heading"])
    position = rng.choice(
        [
            lambda x, y: {"x": x, "y": y},
            lambda x, y: {"position": [x, y, 0]},
            lambda x, y: {"point": {"y": y, "x": x, "z": 0}},
        ]
    )
    orientation = rng.choice(
        [
            lambda yaw, z, w: {key: yaw},
            lambda yaw, z, w: {key: math.degrees(yaw)},
            lambda yaw, z, w: {"qz": z, "qw": w},
            lambda yaw, z, w: {"orientation": {"w": w, "x": 0, "y": 0, "z": z}},
            lambda yaw, z, w: {"orientation": [0, 0, z, w]},
            lambda yaw, z, w: {"rotation": [w, 0, 0, z]},
            lambda yaw, z, w: {"euler": {"roll": 0, "pitch": 0, "yaw": yaw}},
        ]
    )
    items = [
        position(x, y) | orientation(yaw, sign * math.sin(yaw / 2), sign * math.cos(yaw / 2))
        for x, y, yaw in poses
    ]
    if rng.random() < 0.5:
        items = [{"pose": item} for item in items]
    document = rng.choice([items, {f"stop {n}": item for n, item in enumerate(items)}])
    document = rng.choice([document, {"tasks": document}, {"node": {"waypoints": document}}])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        assert_poses(tasks_in(tmp_path, "w.json", json.dumps(document)), poses)
