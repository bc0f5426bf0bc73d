import os
import re
import signal
from pathlib import Path

import pytest
from PIL import Image
from support.console import request
from support.demo import all_ended, children_of, demo
from support.gazebo import write_small_floor
from support.processes import wait_until

from cmrta_ros.files import read_problem
from cmrta_ros.sim.ros.options import DemoOptions

ROOT = Path(__file__).parents[2]


def tasks_by_robot(output):
    table = output.split("in this order\n")[1].split("\n\n")[0].replace(",\n", ",")
    rows = re.findall(r"(?m)^(\w+) +\d+  (.*)$", table)
    return {name: re.findall(r"[\w-]+", tasks.partition("(")[0]) for name, tasks in rows}


def test_every_task_is_done_once_by_a_robot_that_can_do_it(tmp_path):
    picture = tmp_path / "the mission.png"
    with demo(picture) as process:
        nodes = children_of(process, count=2)
        output, _ = process.communicate()
    assert process.returncode == 0, output
    assert all_ended(nodes)

    problem = read_problem(ROOT / "examples/mixed_fleet.yaml")
    tasks = {task.id: task for task in problem.tasks}
    metres = dict(re.findall(r"(?m)^(\w+) +\d+\.\d +(\d+\.\d)", output))
    for robot, (name, names) in zip(problem.robots, tasks_by_robot(output).items(), strict=True):
        done = [tasks.pop(task) for task in names]
        assert name == robot.name
        assert all(task.requires <= robot.capabilities for task in done)
        assert sum(task.load for task in done) <= robot.capacity
        assert 10 * bool(done) <= float(metres[name]) <= robot.range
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
    assert re.search(r"MISSED .*crate-2.*: unassigned", output)
    assert "No contact" in output

    # The picture tells of the run, as the report does, and not of the first plan.
    texts = re.findall(r"<!-- (.*) -->", (tmp_path / "demo.svg").read_text())
    done = re.search(r"(\d+) of 25 tasks done", output)[1]
    finish = re.search(r"Finish: (\S+) s", output)[1]
    (title,) = [text for text in texts if text.startswith("Tracks as driven")]
    assert f"{done} of 25 tasks" in title
    assert title.endswith(f"longest {finish} s")
    counts = [len(tasks) for tasks in tasks_by_robot(output).values()]
    assert [int(text.split()[0]) for text in texts if re.match(r"\d+ task", text)] == counts


def test_a_mission_is_drawn_for_the_users_own_floor(tmp_path):
    flags = ["--map", write_small_floor(tmp_path), "--robots=2", "--targets=5", "--speedup=8"]
    with demo(tmp_path / "demo.png", *flags) as process:
        output, _ = process.communicate()
    assert process.returncode == 0, output
    assert "5 of 5 tasks done" in output


def test_a_scenario_runs_with_its_releases_repeats_and_deaths(tmp_path):
    scenario = tmp_path / "my scenario.yaml"
    scenario.write_text("""
        settings: {time_limit: 0.1, robot_timeout: 5}
        simulation: {duration: 35, faults: [{at: 5, kind: dead, robot: a2}]}
        robots: [{name: a, x: 0, y: 0, radius: 0.1}]
        stations: [{id: dock, kind: charger, x: -4, y: 4}]
        tasks: [{id: round, x: 2, y: 2, repeat_after: 3}, {id: late, x: 3, y: -2, release: 12}]
    """)
    with demo(tmp_path / "demo.svg", scenario, "--robots=2", "--speedup=8") as process:
        output, _ = process.communicate()
    assert process.returncode == 0, output
    done = tasks_by_robot(output)
    assert done["a"].count("late") == 1
    assert done["a"].count("round") > 1
    assert output.index("a2 lost its power") < output.index("a did late")
    assert re.search(r"simulated for 35\.\d s, as long as was asked for", output)
    assert re.findall(r"Alert: ([^,\n]*)", output) == ["no robot can use a charger"]


def test_a_robot_charges_for_a_delivery_and_keeps_a_window_on_the_clock(tmp_path):
    scenario, state_file = tmp_path / "shift.yaml", tmp_path / "shift.db"
    scenario.write_text("""
        settings: {time_limit: 0.1, top_up_level: 0}
        places: {bay: {x: 4, y: 1}}
        stations: [{id: dock, kind: charger, x: 1, y: 0}]
        robots: [{name: a, x: 0, y: 0, range: 6, full_range: 30, charge_rate: 5, end: open}]
        tasks: [{id: tote, x: 4, y: 0, load: 1, deadline: 2, dropoff: {place: bay, earliest: 20}}]
    """)
    flags = [scenario, "--speedup=8", "--state-file", state_file]
    with demo(tmp_path / "demo.svg", *flags) as process:
        output, _ = process.communicate()
    assert process.returncode == 0, output
    assert "1 of 1 task done within 0.25 m" in output
    figures = re.findall(r"(?m)^a +(.*\d)$", output)[-1].split()
    _, _, planned, *_, charging, least_range = map(float, figures)
    # Most of that is waiting, which is no part of a route's cost.
    assert planned > 12
    assert charging > 0.5
    assert 3 <= least_range <= 5.2
    late = float(re.search(r"at most (\S+) s \(tote\)", output)[1])
    assert late >= 17.9
    assert f"{late} s late" in (tmp_path / "demo.svg").read_text()
    assert state_file.exists()


def test_the_manual_has_every_option():
    page = (ROOT / "docs/simulation.md").read_text().split("### Options")[1].split("\n#")[0]
    rows = dict(re.findall(r"(?m)^\| `(\w+)` \| `?(.*?)`? ?\|", page))
    assert rows == DemoOptions().texts() | {"picture": rows["picture"]}


def test_with_a_console_it_prints_the_address_and_the_fleet_takes_further_tasks(tmp_path):
    with demo(
        tmp_path / "demo.png", "--console", "--robots=1", "--targets=0", "--speedup=8"
    ) as run:
        nodes = children_of(run, count=3)
        url = next(line for line in run.stdout if "http://" in line).split()[-1]
        token = url.partition("token=")[2]

        def state():
            return request(url, "GET", "/api/state").json

        x, y, _ = wait_until(lambda: state()["robots"].get("robot1", {}).get("pose"), "the robot")
        tasks = {"tasks": [{"id": "t", "x": x, "y": y + 0.6}]}
        assert request(url, "POST", "/api/add_tasks", tasks, token=token).json["success"]
        wait_until(lambda: state()["tasks"]["t"]["state"] == "done", "the task")
        os.killpg(run.pid, signal.SIGINT)
        output, _ = run.communicate()
    assert run.returncode == 0, output
    assert all_ended(nodes)
