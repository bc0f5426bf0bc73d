import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from PIL import Image
from support.processes import wait_until

from cmrta_ros.files import read_problem

ROOT = Path(__file__).parents[2]


@contextmanager
def demo(picture):
    command = [sys.executable, "-m", "cmrta_ros.sim.demo", "--picture", str(picture)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def both_nodes_of(process):
    def children():
        assert process.poll() is None, process.stdout.read()
        pids = [path.parent.name for path in Path("/proc").glob("[0-9]*/stat")]
        found = [pid for pid in pids if state_and_parent(pid)[1] == str(process.pid)]
        return found if len(found) == 2 else None

    return wait_until(children, "the allocator and the fleet")


def state_and_parent(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return ["gone", ""]


def all_ended(pids):
    return all(state_and_parent(pid)[0] in ("gone", "Z") for pid in pids)


def test_every_task_is_done_once_by_a_robot_that_can_do_it(tmp_path):
    picture = tmp_path / "the mission.png"
    with demo(picture) as process:
        nodes = both_nodes_of(process)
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
        nodes = both_nodes_of(process)
        os.killpg(process.pid, how)
        output, _ = process.communicate()
    assert process.returncode == status
    assert "Traceback" not in output
    wait_until(lambda: all_ended(nodes), "the nodes to end")
    assert list(tmp_path.iterdir()) == []
