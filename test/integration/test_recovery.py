"""Missions on real processes, of which one is killed or cut off."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.ros_harness import RosHarness
from support.simulated_base import SimulatedBase
from support.small_mission import ALLOCATOR, FOLLOWER, STARTS, TASKS, MissionWatcher, times_done


@pytest.fixture
def ros():
    with RosHarness() as ros:
        yield ros


def start_robots(ros):
    for robot, pose in STARTS.items():
        SimulatedBase(ros.node, robot, pose)
    return [ros.start("follower", robot, **FOLLOWER) for robot in STARTS]


def test_the_tasks_of_a_killed_follower_are_done_by_the_other_robot(ros):
    ros.start("allocator", **ALLOCATOR)
    survivor, victim = start_robots(ros)
    watcher = MissionWatcher(ros)
    watcher.begin()
    watcher.wait_for(1, "active", "robot2")
    victim.kill()
    watcher.wait_for(len(TASKS), "done")
    assert set(times_done(survivor, victim)) == {task.id for task in TASKS}
    assert times_done(survivor)["robot2-3"] == 1


def test_a_killed_allocator_resumes_and_has_nothing_done_twice(ros, tmp_path):
    # No robot is lost here, however slow the machine: that would excuse a second visit.
    parameters = {**ALLOCATOR, "robot_timeout": 120.0, "state_file": tmp_path / "mission.db"}
    allocator = ros.start("allocator", **parameters)
    followers = start_robots(ros)
    watcher = MissionWatcher(ros)
    watcher.begin()
    watcher.wait_for(1, "done")
    allocator.kill()
    recorded = len(watcher.those("done"))
    ros.until(lambda: times_done(*followers).total() > recorded, "a task to be done unheard")

    ros.start("allocator", **parameters)
    watcher.wait_for(len(TASKS), "done")
    assert times_done(*followers) == {task.id: 1 for task in TASKS}


def test_a_robot_that_is_cut_off_is_replaced_and_rejoins():
    """Runs support/partition.py, with three hosts in network namespaces of its own."""
    isolate = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    trial = subprocess.run([*isolate, "sh", "-c", "ip link add br0 type bridge"], check=False)
    if trial.returncode:
        pytest.skip("needs iproute2, and the right to make network namespaces")
    path = f"{Path(__file__).parents[1]}:{os.environ.get('PYTHONPATH', '')}"
    scenario = [*isolate, sys.executable, "-m", "support.partition"]
    subprocess.run(scenario, env={**os.environ, "PYTHONPATH": path}, check=True)
