"""A follower is killed among its own targets, and its body stays there."""

import math

from support.ros_harness import RosHarness
from support.simulated_base import SimulatedBase
from support.small_mission import (
    ALLOCATOR,
    FOLLOWER,
    STARTS,
    MissionWatcher,
    tasks_from,
    times_done,
)

from cmrta_ros.following.avoidance.intent import MAX_COASTING_TIME
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.sim.ros.ground_truth import REACH

# Metres from a dead robot's middle: how far it may have rolled on unheard, and room for two bodies.
COVERED = FOLLOWER["speed"] * MAX_COASTING_TIME + 2 * DEFAULT_RADIUS


def test_what_its_body_covers_fails_in_its_name_and_all_else_is_done_without_contact():
    tasks = tasks_from(0.5)
    with RosHarness() as ros:
        ros.start("allocator", **ALLOCATOR, max_attempts=1)
        alive, dead = (SimulatedBase(ros.node, robot, pose) for robot, pose in STARTS.items())
        survivor = ros.start("follower", "robot1", stall_timeout=2.0, **FOLLOWER)
        victim = ros.start("follower", "robot2", **FOLLOWER)
        track = []
        ros.node.create_timer(0.02, lambda: track.append(alive.pose.position))
        watcher = MissionWatcher(ros)
        watcher.begin(tasks)
        ros.until(lambda: dead.pose.x > 0.25, "robot2 to be almost at its first target")
        victim.kill()
        ros.until(lambda: len(watcher.those("done", "failed")) == len(tasks), "all to be closed")
        statuses, visits = watcher.tasks, times_done(survivor, victim)

    assert min(math.dist(place, dead.pose.position) for place in track) > 2 * DEFAULT_RADIUS
    assert statuses["robot2-1"].state == "failed"
    for name, status in statuses.items():
        target = (status.position.x, status.position.y)
        if status.state == "done":
            assert visits[name] == 1
            assert min(math.dist(place, target) for place in track) <= REACH
        else:
            assert not visits[name]
            assert math.dist(target, dead.pose.position) < COVERED
            assert "no way past robot2" in status.reason
