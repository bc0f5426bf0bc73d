import csv
import io
import math
import random
from contextlib import nullcontext

import pytest
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Pose, Robot, Task
from cmrta_ros.files import read_problem, read_problem_file, read_robots
from cmrta_ros.files.fields import DROPOFF_FIELDS
from cmrta_ros.files.problems import read_unresolved
from cmrta_ros.model.limits import MAX_ROBOTS, MAX_TASKS

pytestmark = pytest.mark.filterwarnings("error::cmrta_ros.InputWarning")

CLEAN = "id,x,y\n007,1.5,-2\nKühl €,1234.5,0.25\n"
TASKS = (Task("007", 1.5, -2), Task("Kühl €", 1234.5, 0.25))


def tasks_in(folder, content, **options):
    return read_problem(write(folder, "t.csv", content), **options).tasks


def positions_in(folder, content, **options):
    return [task.position for task in tasks_in(folder, content, **options)]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", ",,\n\n,,,,\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", delimiter) for delimiter in "\t;|"),
        *(CLEAN.replace(",", delimiter).replace(".", ",") for delimiter in "\t;"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'Survey of 3 "big" halls, March\nPositions as x, y\n\n' + CLEAN,
        "# made by a script\n# " + CLEAN + "# the end\n",
        CLEAN.replace("\nK", "\nid,x,y\nK"),
        CLEAN.replace("id,x,y", '" Task ID ",Pos X [m],Y (metres)'),
        CLEAN.replace("007", '"=""007"""'),
        CLEAN.replace("007", "'007"),
        'id,x,y\n007,"1,5",-2\nKühl €,"1.234,5","0,25"\n',
        'id,x,y\n007,1.5,-2\nKühl €,"1,234.5",0.25\n',
        "id;x;y\n007;1,5;-2\nKühl €;1\u202f234,5;0,25\n",
        'id  x  y\n007  1.5\t-2\n"Kühl €"  1234.5  .25\n',
        ",y,id,x\n0,-2,007,1.5\n1,2.5e-1,Kühl €,1234.5\n",
        "id,x_mm,y (cm),load\n007,1500,-200,n/a\nKühl €,1234500,25\n",
    ],
)
def test_a_file_reads_as_the_clean_one_however_it_was_saved(tmp_path, content):
    assert tasks_in(tmp_path, content) == TASKS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("склад", "utf-8"), ("€5", "utf-8"), ("°C", "cp1252"), ("Café", "cp1252"), ("a", "utf-16-le")],
)
def test_a_file_that_is_too_short_for_statistics_is_decoded_rightly(tmp_path, name, encoding):
    content = f"id,x,y\n{name},1,2\n".encode(encoding)
    with pytest.warns(InputWarning, match="1252") if encoding == "cp1252" else nullcontext():
        assert tasks_in(tmp_path, content) == (Task(name, 1, 2),)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CLEAN.encode("cp1252"), "line 3: not UTF-8"),
        ('id,x,y,note\n007,1.5,-2,"a,\nb"\nKühl €,1234.5,0.25,\n', "ignored: 'note'"),
        (CLEAN.replace("y\n", "y,lat,lon\n"), "ignored: 'lat', 'lon'"),
        (CLEAN.replace("y\n", "y,service\n"), "did you mean 'service_time'"),
        (CLEAN.removeprefix("id,x,y\n"), "line 1: there is no header.*id, x, y"),
        ("early,3,4\n" + CLEAN, "line 1: this row is above the header"),
    ],
)
def test_what_was_assumed_or_left_out_is_said(tmp_path, content, warning):
    with pytest.warns(InputWarning, match=warning):
        assert tasks_in(tmp_path, content) == TASKS


@pytest.mark.parametrize(
    "content",
    ["1.5,2\n3,4\n", "1,5;2\n3;4\n", "1,5\t2\n3\t4", "1,5 2\n3 4\n", "Hall A\n\n1.5, 2\n3, 4\n"],
)
def test_two_columns_need_no_header_and_rows_are_numbered(tmp_path, content):
    assert tasks_in(tmp_path, content) == (Task("1", 1.5, 2), Task("2", 3, 4))


def test_a_first_column_that_counts_the_rows_gives_ids(tmp_path):
    with pytest.warns(InputWarning, match="read as id, x, y"):
        tasks = tasks_in(tmp_path, "0,5,6\n1,7,8\n2,9,1\n")
    assert tasks == (Task("0", 5, 6), Task("1", 7, 8), Task("2", 9, 1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        ("x,y\n1,\x002\n", "line 2: a NUL byte"),
        ("Latitude,Longitude\n52.5,13.4\n", "line 1: latitude and longitude are degrees"),
        ("id;gps_lat;gps_lng\na;52,5;13,4\n", "line 1: latitude and longitude"),
        ("x (deg),y (deg)\n52.5,13.4\n", "line 1: latitude and longitude"),
        ("Breite,Länge\n52.5,13.4\n", "line 1: 'Breite', 'Länge' is neither a header"),
        ("1.O,2\n3,4\n", "line 1: '1.O', '2' is neither"),
        ("5,6,0.1\n7,8,0.2\n", "line 1: there is no header"),
        ("1,5,2,5\n3,5,4,5\n", "line 1: there is no header"),
        ("1,2\n3,4,5\n", "line 2: this row has 3 cells, but line 1 has 2"),
        ("x,y\n1,2\n1,5,2,5\n", "line 3: this row has 4 cells.*decimal comma"),
        ("x,y,,\n1,5,2,5\n", "line 2: this row has 4 cells"),
        ("x,y\n\n1,\n", "line 3: this row has no y"),
        ("x,y\n1,2 m\n", "line 2: y must be a number, not '2 m'"),
        ("x,y\n1,1_0\n", "line 2: y must be a number"),
        ("x,y\nnan,1\n", "line 2: .*x must be a finite number"),
        ("x,y\n1,2\n#DIV/0!,3\n", "line 3: x must be a number, not '#DIV/0!'"),
        ("x,y,load\n1,2,-1\n", "line 2: .*load must be at least 0"),
        ("x,y,priority\n1,2,1.5\n", "line 2: .*priority must be a whole number"),
        ("x,y,X\n1,2,3\n", "line 1: the columns 'x' and 'X' both give x"),
        ("x (px),y (px)\n1,2\n", "line 1: the unit of column 'x \\(px\\)'"),
        ("x,y,servce_time\n1,2,3\n", "line 1: .*'servce_time'; did you mean 'service_time'"),
        ("x,y,laod\n1,2,3\n", "did you mean 'load'"),
        ("id,x,y\na,1,2\na,3,4\n", "line 3: the id 'a' is already used on line 2"),
        ("id,x,y\na,1,2\n#b,3,4\n", "line 3: this row opens with '#'"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: .*looks like a sum"),
        ('x,y,id\n1,2,"a\n3,4,b\n', "line 2: a quotation mark opens here"),
        ('x,y,id\n1,2,"a\n3,4,"b\n5,6,c\n', "line 2: a quotation mark opens here"),
        ('x,y\n"1,234",7\n', "line 2: x is '1,234', which may mean 1.234 or 1234"),
        ("x;y\n950;1.234\n", "line 2: y is '1.234', which may mean"),
        ("x;y\n2,5;1.234\n", "line 2: y is '1.234', which may mean"),
        ("x,y" + ",z" * 1000, "more columns than the limit"),
    ],
)
def test_a_faulty_or_ambiguous_table_is_refused_by_line_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        tasks_in(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "decimal", "position"),
    [
        ("x;y\n950;1.234\n", "point", (950, 1.234)),
        ("x;y\n950;1.234\n", "comma", (950, 1234)),
        ("x;y\n950;1,234\n", None, (950, 1.234)),
        ("x;y\n0.5;1.234\n", None, (0.5, 1.234)),
        ("x;y\n2.000,5;1.234\n", None, (2000.5, 1234)),
        ("x,y\n950,1.234\n", None, (950, 1.234)),
    ],
)
def test_the_table_or_the_user_settles_the_decimal_mark(tmp_path, content, decimal, position):
    assert positions_in(tmp_path, content, decimal=decimal) == [position]


def test_three_decimals_throughout_are_taken_as_decimals_aloud(tmp_path):
    with pytest.warns(InputWarning, match="--decimal comma"):
        assert positions_in(tmp_path, "x;y\n1.500;2.250\n") == [(1.5, 2.25)]


def test_degrees_under_the_headings_x_and_y_draw_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="latitudes and longitudes"):
        tasks_in(tmp_path, "X,Y\n13.4050,52.5200\n13.4061,52.5213\n")


def test_every_task_field_is_read_in_si_units(tmp_path):
    content = (
        "ID,X,Y,Yaw (deg),Service time [min],Requires,Load (kg),Priority,repeatAfter\n"
        "#1,1,2,90,2,camera; lift,3,-1,60\n"
        "#2,3,4,,,\"['arm', 'lift']\",,,\n"
    )
    contents = read_problem_file(write(tmp_path, "t.csv", content))
    first = {"service_time": 120, "requires": {"camera", "lift"}, "load": 3, "priority": -1}
    assert contents.tasks == (
        Task("#1", 1, 2, yaw=math.pi / 2, **first),
        Task("#2", 3, 4, requires={"arm", "lift"}),
    )
    assert contents.repeat_after == {"#1": 60}


def test_robots_are_read_by_the_same_rules(tmp_path):
    content = (
        "Fleet\r\nID;X;Y;Speed (km/h);End;End X;End Y;Capabilities;Range;Capacity\r\n"
        "007;0;0,5;3,6;Open;;;camera|lift;400;10\r\n"
        ";1;2;;;3;4;;inf;\r\n"
    )
    assert read_robots(write(tmp_path, "r.csv", content.encode("utf-16"))) == (
        Robot("007", 0, 0.5, end="open", capabilities={"camera", "lift"}, range=400, capacity=10),
        Robot("robot2", 1, 2, end=Pose(3, 4)),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n", "lists no robots"),
        ("x,y,end\n0,0,opne\n", "line 2: .*did you mean 'open'"),
        ("x,y,end_x\n0,0,1\n", "line 2: end_y is missing"),
        ("x,y,end,end_x,end_y\n0,0,open,1,1\n", "line 2: give either"),
        ("x,y,speed\n0,0,0\n", "line 2: .*speed must be at least"),
        ("name,x,y\na,0,0\na,1,1\n", "line 3: the name 'a' is already used on line 2"),
        pytest.param("0,0\n" * (MAX_ROBOTS + 1), "more robots than the limit", id="too many"),
    ],
)
def test_a_faulty_table_of_robots_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_robots(write(tmp_path, "r.csv", content))


def test_the_limit_on_tasks_is_exact(tmp_path):
    assert len(tasks_in(tmp_path, "1,2\n" * (MAX_TASKS + 1), robots=1)) == MAX_TASKS
    with pytest.raises(InputError, match=f"line {MAX_TASKS + 2}: there are more rows"):
        tasks_in(tmp_path, "1,2\n" * 10 * MAX_TASKS)


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_come_back_as_written(tmp_path, seed):
    rng = random.Random(seed)
    delimiter, mark = rng.choice(",;\t"), rng.choice(".,")
    names = ["".join(rng.choices('ab ,;"\n.é1', k=5)) for _ in range(8)]
    tasks = tuple(
        Task(f"t{name}{n}", rng.randint(-(10**6), 10**6) / 100, rng.random())
        for n, name in enumerate(names)
    )
    order = rng.sample(["id", "x", "y"], 3)
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.DictWriter(text, order, delimiter=delimiter, quoting=quoting)
    writer.writeheader()
    for task in tasks:
        x, y = (repr(value).replace(".", mark) for value in task.position)
        writer.writerow({"id": task.id, "x": x, "y": y})
    assert tasks_in(tmp_path, text.getvalue().encode(rng.choice(["utf-8", "utf-16"]))) == tasks


def test_a_dropoff_that_lacks_the_unit_of_its_pickup_is_warned_of(tmp_path):
    table = "x (mm),y (mm),dropoff_x,dropoff_y (mm)\n1000,2000,3000,4000\n"
    with pytest.warns(InputWarning, match="'dropoff_x' states no unit, so its numbers are metres"):
        (task,) = read_problem_file(write(tmp_path, "t.csv", table)).tasks
    assert task.dropoff.position == (3000, 4)


def test_the_columns_of_unread_fields_may_hold_anything(tmp_path):
    path = write(tmp_path, "t.csv", "x,y,dropoff_x\n1,2,3\n")
    with pytest.warns(InputWarning, match="ignored: 'dropoff_x'"):
        contents = read_unresolved(path, None, unread=DROPOFF_FIELDS)
    assert contents.tasks == (Task("1", 1, 2),)
