"""Every format reads the fields of the one table."""

import dataclasses

import pytest
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Robot, Task
from cmrta_ros.files import read_problem, read_problem_file
from cmrta_ros.files.fields import TASK_FIELDS

ROBOTS = (Robot("a", 0, 0, locked=["2", "007"]), Robot("b", 0, 0))
TASKS = (Task("007", 1, 0, robots=["a", "b"]), Task("2", 2, 0, excluded_robots="b"))


def test_the_table_has_every_field_of_a_task():
    assert {field.name for field in dataclasses.fields(Task)} <= set(TASK_FIELDS)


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


def test_an_unknown_robot_is_refused_with_the_file_and_the_task(tmp_path):
    path = write(tmp_path, "t.csv", "id,x,y,robots\ndepot,0,0,\nt,1,0,robot3")
    with pytest.raises(InputError, match=r"t\.csv: task 't': robots names 'robot3'"):
        read_problem(path, robots=2)


def test_a_column_named_robot_is_still_only_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="'robot' .did you mean 'robots'"):
        read = read_problem_file(write(tmp_path, "t.csv", "id,x,y,robot\nt,1,0,a"))
    assert read.tasks == (Task("t", 1, 0),)
