"""Every format reads the fields of the one table."""

import dataclasses

import pytest
from support.text_files import write

from cmrta_ros import Dropoff, InputError, InputWarning, Pose, Problem, Robot, Station, Task
from cmrta_ros.files import read_problem, read_problem_file
from cmrta_ros.files.fields import RECORD_FIELDS
from cmrta_ros.protocol import Job

ROBOTS = (Robot("a", 0, 0, locked=["2", "007"]), Robot("b", 0, 0))
TASKS = (Task("007", 1, 0, robots=["a", "b"]), Task("2", 2, 0, excluded_robots="b"))


def names(kind):
    return {field.name for field in dataclasses.fields(kind)}


def test_the_table_has_every_field_of_the_model():
    dropoff = {f"dropoff_{name}" for name in names(Dropoff)}
    assert names(Task) - {"dropoff"} | dropoff <= set(RECORD_FIELDS["task"])
    assert names(Robot) - {"busy_for"} <= set(RECORD_FIELDS["robot"])
    assert names(Station) == set(RECORD_FIELDS["station"])


@pytest.mark.filterwarnings("error")
def test_names_and_locks_read_alike_from_a_document_and_from_tables(tmp_path):
    document = (
        "robots: [{name: a, x: 0, y: 0, locked: [2, 007]}, {name: b, x: 0, y: 0}]\ntasks:\n"
        "- {id: 007, x: 1, y: 0, robots: [a, b]}\n- {id: 2, x: 2, y: 0, excluded_robots: b}"
    )
    tasks = write(tmp_path, "t.csv", "id,x,y,robots,Excluded robots\n007,1,0,a;b,\n2,2,0,,b")
    robots = write(tmp_path, "r.csv", 'name,x,y,locked\na,0,0,"2,007"\nb,0,0,')
    for problem in (
        read_problem(write(tmp_path, "p.yaml", document)),
        read_problem(tasks, robots=robots),
    ):
        assert (problem.robots, problem.tasks) == (ROBOTS, TASKS)


def test_an_unknown_robot_is_refused_with_the_line_and_the_task(tmp_path):
    path = write(tmp_path, "t.csv", "id,x,y,robots\ndepot,0,0,\nt,1,0,robot3")
    with pytest.raises(InputError, match=r"t\.csv, line 3: task 't': robots names 'robot3'"):
        read_problem(path, robots=2)


def test_a_column_named_robot_is_still_only_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="'robot' .did you mean 'robots'"):
        read = read_problem_file(write(tmp_path, "t.csv", "id,x,y,robot\nt,1,0,a"))
    assert read.tasks == (Task("t", 1, 0),)


WAREHOUSE = Problem(
    [
        Robot("a", 0, 0, range=300, full_range=1000, charge_rate=2, capacity=1, full_capacity=2),
        Robot("b", 2, 1, yaw=1, end=Pose(2, 1, 1), end_by=3600),
    ],
    [
        Task("tote", 4, 2, load=1, deadline=300, dropoff=Dropoff(2, 1, yaw=1, service_time=5)),
        Task("alarm", 2, 1, yaw=1, urgent=True, release=30),
        Task(
            "part", 5, 5, earliest=60, latest=5400, dropoff=Dropoff(6, 7, earliest=90, latest=7200)
        ),
    ],
    stations=[
        Station("dock", 1, 1, kind="charger", slots=2),
        Station("bin", 2, 1, yaw=1, kind="unload", service_time=10),
    ],
    places={"packing": Pose(2, 1, 1)},
)
SITE = """
places:
  packing: {x: 2, y: 1, yaw: 1}
stations:
  - {id: dock, kind: charger, x: 1, y: 1, slots: 2}
  - {id: bin, kind: unload, place: packing, service_time: 10 s}
"""
FLEET = """
robots:
  - {name: a, x: 0, y: 0, range: 300, full_range: 1000, charge_rate: 2,
     capacity: 1, full_capacity: 2}
  - {name: b, place: packing, end: {place: packing}, end_by: 1 h}
"""
WORK = """
tasks:
  - {id: tote, x: 4, y: 2, load: 1, dropoff: {place: packing, service_time: 5}, deadline: 300}
  - {id: alarm, place: packing, urgent: true, release: 30}
  - {id: part, x: 5, y: 5, earliest: 1 min, latest: 1:30:00,
     dropoff: {position: [6, 7], earliest: 90, latest: 2h}}
"""
TABLES = {
    "tasks.csv": (
        "id;x;y;Place;load;urgent;release;earliest (min);latest;Deadline;Drop-off X;Drop-off Y;"
        "dropoff_place;dropoff_service_time;dropoff_earliest;dropoff_latest [h]\n"
        "tote;4;2;;1;FALSCH;;;;5 min;;;packing;5;;\n"
        "alarm;;;packing;;WAHR;30;;;;;;;;;\n"
        "part;5;5;;;;;1;1,5 h;-;6;7;;;00:01:30;2\n"
    ),
    "robots.csv": (
        "name,x,y,place,end_place,end_by,range,full_range (km),charge_rate (m/min),capacity,"
        "full_capacity\na,0,0,,,,300,1,120,1,2\nb,,,packing,packing,1:00:00,,,,,\n"
    ),
    "stations.csv": (
        "station,type,x,y,place,slots,service_time\ndock,Charger,1,1,,2,\nbin,unload,,,packing,,10"
    ),
    "places.csv": "place,x,y,yaw\npacking,2,1,1\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("problem", "robots"),
    [
        (SITE + FLEET + WORK, None),
        ("".join(f"{name.removesuffix('.csv')}: {name}\n" for name in TABLES), None),
        (SITE + WORK, "robots.csv"),
        (WORK, SITE + FLEET),
        ("tasks.csv", SITE + FLEET),
    ],
    ids=["one file", "named tables", "table of robots", "site with robots", "table of tasks"],
)
def test_every_rule_reads_alike_however_it_is_spread_over_files(tmp_path, problem, robots):
    tables = {name: write(tmp_path, name, text) for name, text in TABLES.items()}
    path = tables.get(problem) or write(tmp_path, "p.yaml", problem)
    robots = robots and (tables.get(robots) or write(tmp_path, "r.yaml", robots))
    assert read_problem(path, robots=robots) == WAREHOUSE


@pytest.mark.parametrize("written", ["packing", "[2, 1]", "{x: 2, y: 1}", "{place: packing}"])
def test_a_dropoff_is_a_pose_or_a_place(tmp_path, written):
    text = f"places: {{packing: [2, 1]}}\ntasks: [{{x: 0, y: 0, dropoff: {written}}}]"
    assert read_problem_file(write(tmp_path, "p.yaml", text)).tasks[0].dropoff == Dropoff(2, 1)


def test_a_dropoff_takes_a_heading_as_any_pose_does(tmp_path):
    text = "tasks: [{x: 0, y: 0, dropoff: {x: 1, y: 1, orientation: [0, 0, 1, 0]}}]"
    table = "x,y,dropoff_x,dropoff_y,dropoff_heading_deg\n0,0,1,1,180"
    for path in (write(tmp_path, "p.yaml", text), write(tmp_path, "t.csv", table)):
        (task,) = read_problem_file(path).tasks
        assert (task.yaw, task.dropoff.yaw) == (None, pytest.approx(3.14159265))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tasks: [{x: 0, y: 0, earliest: 9, latest: 5}]", "task '1': the window ends before it"),
        ("tasks: [{x: 0, y: 0, release: 9, latest: 5}]", "release is 9 s, and latest is 5 s"),
        (
            "tasks: [{x: 0, y: 0, dropoff: {x: 1, y: 1, earliest: 9, latest: 5}}]",
            "task '1': dropoff: the window ends before it begins",
        ),
        ("tasks: [{x: 0, y: 0, dropoff: {x: 1}}]", "dropoff_y is missing"),
        ("tasks: [{x: 0, y: 0, dropoff: {}}]", "this dropoff has no x and y"),
        ("tasks: [{x: 0, y: 0, dropoff: {place: a, lates: 1}}]", "this dropoff; did .* 'latest'"),
        ("tasks: [{x: 0, y: 0, urgent: very}]", "urgent must be true or false, not 'very'"),
        ("tasks: [{x: 0, y: 0, deadline: 2026-05-01 14:00}]", "deadline is .* has no calendar"),
        ("robots: [{x: 0, y: 0, range: 9, full_range: 5}]", "range is 9, which is over"),
        ("stations: [{x: 0, y: 0, kind: dock}]", "kind must be 'charger' or 'unload', not 'dock'"),
        ("stations: [{id: s, x: 0, y: 0}]", "station 's' has no kind"),
        ("stations: [{x: 0, y: 0, kind: unload, slots: 0}]", "slots must be from 1 to"),
        ("stations: [&s {x: 0, y: 0, kind: unload}" + ", *s" * 500 + "]", "the limit of 500"),
        ("stations: gone.csv", "gone.csv: cannot read it"),
        ("zones: [{id: a, kind: one_way}]", "zone 'a' has no polygon"),
        ("lanes: [[0, 1]]", "lanes must be the file of a Nav2 route graph"),
    ],
    ids=lambda value: value[:40],
)
def test_a_faulty_rule_is_refused_by_line_and_field(tmp_path, text, message):
    other = "robots: []" if text.startswith("tasks") else "tasks: []"
    with pytest.raises(InputError, match=rf"p\.yaml, line 2: .*{message}"):
        read_problem(write(tmp_path, "p.yaml", f"{other}\n{text}"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.yaml", "tasks: [{id: gate, x: 0, y: 0, repeat_after: 60, max_interval: 5 min}]"),
        ("p.json", '[{"id": "gate", "x": 0, "y": 0, "repeatAfter": 60, "maxInterval": 300}]'),
        ("p.csv", "id;x;y;repeat_after;Max interval [min]\ngate;0;0;60;5\nonce;9;9;;\n"),
    ],
)
def test_max_interval_reaches_the_job(tmp_path, name, text):
    contents = read_problem_file(write(tmp_path, name, text))
    assert contents.max_interval == {"gate": 300}
    assert contents.job_of(contents.tasks[0]) == Job(contents.tasks[0], 60, max_interval=300)


def test_max_interval_is_not_ignored_in_silence(tmp_path):
    with pytest.warns(InputWarning, match="line 1: max_interval is ignored without a repeat_after"):
        read_problem(write(tmp_path, "p.yaml", "tasks: [{x: 0, y: 0, max_interval: 60}]"))
