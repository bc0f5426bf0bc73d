import os
import re
import signal
from pathlib import Path

import pytest
from PIL import Image
from support.demo import all_ended, children_of, demo
from support.gazebo import write_small_floor
from support.processes import wait_until

from cmrta_ros.files import read_problem
from cmrta_ros.sim.ros.options import DemoOptions

ROOT = Path(__file__).parents[2]


def test_every_task_is_done_once_by_a_robot_that_can_do_it(tmp_path):
    picture = tmp_path / "the mission.png"
    with demo(picture) as process:
        nodes = children_of(process, count=2)
        output, _ = process.communicate()
    assert process.returncode == 0, output
    assert all_ended(nodes)

    problem = read_problem(ROOT / "examples/mixed_fleet.yaml")
    rows = re.findall(r"^(\w+) +([\d.]+) m  (.*)$", output, re.MULTILINE)
    tasks = {task.id: task for task in problem.tasks}
    for robot, (name, metres, names) in zip(problem.robots, rows, strict=True):
        done = [tasks.pop(task) for task in names.split(", ") if task != "(idle)"]
        assert name == robot.name
        assert all(task.requires <= robot.capabilities for task in done)
        assert sum(task.load for task in done) <= robot.capacity
        assert 10 * bool(done) <= float(metres) <= robot.range
    assert not tasks
    with Image.open(picture) as image:
        assert image.width > 1000


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_no_process_outlives_a_demo_that_is_stopped(tmp_path, how, status):
    with demo(tmp_path / "demo.png") as process:
        nodes = children_of(process, count=2)
        os.killpg(process.pid, how)
        output, _ = process.communicate()
    assert process.returncode == status
    assert "Traceback" not in output
    wait_until(lambda: all_ended(nodes), "the nodes to end")
    assert list(tmp_path.iterdir()) == []


def test_a_missed_target_is_named_and_fails_the_run(tmp_path):
    """Only the mule can lift the crates."""
    with demo(tmp_path / "demo.svg", "--stop-robot=mule", "--speedup=8") as process:
        output, _ = process.communicate()
    assert process.returncode == 1, output
    assert "MISSED crate-2: unassigned" in output
    assert "No contact" in output

    # The picture tells of the run, as the report does, and not of the first plan.
    texts = re.findall(r"<!-- (.*) -->", (tmp_path / "demo.svg").read_text())
    done, finish = (re.search(p, output)[1] for p in (r"(\d+) of 25 tasks", r"Finish: (\S+) s"))
    (title,) = [text for text in texts if text.startswith("Tracks as driven")]
    assert f"{done} of 25 tasks" in title
    assert title.endswith(f"longest {finish} s")
    rows = re.findall(r"^\w+ +[\d.]+ m  (.*)$", output, re.MULTILINE)
    counts = [0 if row == "(idle)" else len(row.split(", ")) for row in rows]
    assert [int(text.split()[0]) for text in texts if re.match(r"\d+ task", text)] == counts


def test_a_mission_is_drawn_for_the_users_own_floor(tmp_path):
    flags = ["--map", write_small_floor(tmp_path), "--robots=2", "--targets=5", "--speedup=8"]
    with demo(tmp_path / "demo.png", *flags) as process:
        output, _ = process.communicate()
    assert process.returncode == 0, output
    assert "5 of 5 tasks done" in output


def test_the_manual_has_every_option():
    page = (ROOT / "docs/simulation.md").read_text().split("## The report")[0]
    rows = dict(re.findall(r"(?m)^\| `(\w+)` \| `?(.*?)`? ?\|", page))
    assert rows == DemoOptions().texts() | {"picture": rows["picture"]}
