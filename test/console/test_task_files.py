import math

import pytest

from cmrta_ros.console.state import State
from cmrta_ros.console.task_files import TaskIds, read_request, read_upload
from cmrta_ros.model import InputError


@pytest.fixture
def state():
    state = State()
    state.update("mission", {"time": 1000.0})
    state.update("site", {"places": {"packing": [2.0, 3.0, 1.5]}})
    state.update("tasks", {"task-1": {"open": True}, "old": {"open": False}})
    return state


def test_times_count_from_now_and_the_sites_places_are_known(state):
    table = b"id,x,y,deadline,dropoff_place,colour\nold,1,2,60,packing,red\nb,3,4,,,blue\n"
    jobs, notes = read_upload("my list.csv", table, state)
    first, second = (job.task for job in jobs)
    assert (first.deadline, second.deadline) == (1060, math.inf)
    assert (first.dropoff.x, first.dropoff.y, first.dropoff.yaw) == (2, 3, 1.5)
    assert [note.startswith("my list.csv") and "colour" in note for note in notes] == [True]
    # Or the allocator would take the closed task for a repeated message.
    assert jobs[0].revision != read_upload("a.csv", table, state).jobs[0].revision


def test_an_open_task_is_not_replaced_unawares(state):
    table = b"id,x,y\ntask-1,1,2\n"
    with pytest.raises(InputError, match="already has the id 'task-1'"):
        read_upload("a.csv", table, state)
    assert read_upload("a.csv", table, state, prefix="b-").jobs[0].task.id == "b-task-1"


@pytest.mark.parametrize(
    "text",
    [
        "tasks: {path}",
        "tasks: [{{x: 1, y: 1}}]\nplaces: {path}",
        "x-a: &a {path}\ntasks: *a",
        '{{"robots": "{path}", "tasks": [[1, 2]]}}',
    ],
)
def test_an_upload_cannot_have_a_file_of_this_machine_read(state, tmp_path, text):
    (path := tmp_path / "private.CSV").write_text("id,x,y\nsecret,1,2\n")
    with pytest.raises(InputError, match="names another file"):
        read_upload("a.yaml", text.format(path=path).encode(), state)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.exe", b"x,y\n1,2\n", "must end in one of"),
        ("a.csv", b"", "a.csv: the file is empty"),
        ("../../a.csv", b"x,y\n1,two\n", r"^\.\./\.\./a.csv, line 2"),
        ("a.yaml", b"tasks: []", "a.yaml: it has no tasks"),
        ("a.yaml", b"tasks: [{place: hall}]", "hall"),
        ("a.json", b"\x00\xff\x00", "a.json"),
    ],
)
def test_a_bad_file_is_refused_under_its_own_name(state, name, data, words):
    with pytest.raises(InputError, match=words):
        read_upload(name, data, state)


def test_no_two_consoles_or_requests_make_the_same_id(state):
    body = {"tasks": [{"x": 1, "y": 2}, {"id": "é😀", "place": "packing"}]}
    first, second = TaskIds(), TaskIds()
    ids = [j.task.id for ids in (first, first, second) for j in read_request(body, state, ids).jobs]
    assert (len(set(ids[::2])), ids[1::2]) == (3, ["é😀"] * 3)


def test_a_note_may_name_a_table(state):
    text = b"x-source: orders.csv\ntasks: [{x: 1, y: 1}]"
    assert len(read_upload("a.yaml", text, state).jobs) == 1


def test_what_is_not_loaded_is_named(state):
    text = b"map: a.yaml\nkeepout: b.yaml\nlanes: c.json\nsimulation: {seed: 1}\ntasks: [[1, 1]]"
    [note] = read_upload("a.yaml", text, state).warnings
    assert note.endswith("the file's map, keep-out mask, lanes, simulation")


@pytest.mark.parametrize(
    "body",
    [
        [],
        {"tasks": "a.csv"},
        {"tasks": [{"x": 1}]},
        {"tasks": [{"x": 1, "y": math.nan}]},
        {"tasks": [{"x": 1, "y": 1, "id": "a\0b"}]},
        {"tasks": [{"x": 1, "y": 1, "requires": ["\ud800"]}]},
        {"tasks": [{"x": 1, "y": 1, "dedline": 5}]},
    ],
)
def test_a_bad_request_is_refused_without_the_name_of_a_file(state, body):
    with pytest.raises(InputError) as refusal:
        read_request(body, state, TaskIds())
    assert ".json" not in str(refusal.value)
