"""Coordinated traffic on real processes, in two rooms with a one-lane aisle between."""

import math

import numpy as np
import pytest
from support.map_files import saved_map
from support.probe import job, jobs
from support.released_follower import ReleasedFollower
from support.ros_harness import RosHarness
from support.simulated_base import SimulatedBase
from support.small_mission import ALLOCATOR, FOLLOWER, MissionWatcher, times_done
from visualization_msgs.msg import Marker, MarkerArray

from cmrta_ros import msg
from cmrta_ros.model import Pose
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.nodes.common.subscriptions import LATCHED

AISLE_FROM, AISLE_TO = 3.0, 6.0


@pytest.fixture
def ros():
    with RosHarness() as ros:
        yield ros


@pytest.fixture
def parameters(tmp_path):
    """Rooms of 3 m by 4 m. The aisle is 0.8 m wide, along y = 2."""
    cells = np.full((40, 90), 100)
    cells[1:-1, 1:30] = cells[1:-1, 60:-1] = cells[16:24, 1:-1] = 0
    files = {"map_file": saved_map(tmp_path, "floor", cells), "state_file": tmp_path / "state.db"}
    # No robot is lost here, however slow the machine.
    return ALLOCATOR | files | {"traffic": True, "robot_timeout": 120.0}


def robots_in(fleet):
    return {robot.name: robot for robot in fleet[-1].robots} if fleet else {}


def test_two_robots_take_turns_in_the_aisle_and_keep_to_their_grants_without_an_allocator(
    ros, parameters
):
    allocator = ros.start("allocator", **parameters)
    starts = {"west": Pose(2, 2, 0), "east": Pose(7, 2, math.pi)}
    bases = {name: SimulatedBase(ros.node, name, pose) for name, pose in starts.items()}
    followers = [ros.start("follower", name, **FOLLOWER) for name in starts]
    grants = {name: ros.listen(msg.Grant, f"{name}/grant", LATCHED) for name in starts}
    fleet = ros.listen(msg.FleetStatus, "fleet_status", LATCHED)
    drawings = ros.listen(MarkerArray, "robot_markers")
    places = []
    ros.node.create_timer(0.02, lambda: places.append([b.pose.position for b in bases.values()]))
    watcher = MissionWatcher(ros)
    ros.until(lambda: sum(r.coordinated for r in robots_in(fleet).values()) == 2, "both robots")
    ros.latch("jobs", jobs(job("e", 7, 1, robots=["west"]), job("w", 2, 3, robots=["east"])))

    def in_aisle():
        return [name for name, base in bases.items() if AISLE_FROM < base.pose.x < AISLE_TO]

    def is_at_end_of_grant(name):
        ends = [(point.x, point.y) for point in grants[name][-1].points[-1:]]
        return not bases[name].velocity.linear and bases[name].is_at(*ends[0])

    [first] = ros.until(in_aisle, "a robot to enter the aisle")
    allocator.kill()
    ros.until(lambda: is_at_end_of_grant(first), "it to stop where its grant ends")
    assert not times_done(*followers)
    ros.start("allocator", **parameters)
    watcher.wait_for(2, "done")

    assert times_done(*followers) == {"e": 1, "w": 1}
    assert min(math.dist(*pair) for pair in places) > 2 * DEFAULT_RADIUS + 0.1
    [second] = bases.keys() - {first}
    waiting = [r for status in fleet for r in status.robots if r.blocked_by == [first]]
    assert {robot.name for robot in waiting} == {second}
    assert first in waiting[-1].waits_for
    assert waiting[-1].waited > 0
    assert waiting[-1].finish.sec > 0
    drawn = {m.ns for array in drawings for m in array.markers if m.action == Marker.ADD}
    assert {"traffic/granted", "traffic/waits"} <= drawn


def test_a_released_follower_gets_no_grant_and_is_led_round(ros, parameters):
    ros.start("allocator", **parameters)
    old = ReleasedFollower(ros, "old", 1.5, 2)
    base = SimulatedBase(ros.node, "new", Pose(1.5, 0.6, math.pi / 2))
    ros.start("follower", "new", **FOLLOWER)
    grants = {name: ros.listen(msg.Grant, f"{name}/grant", LATCHED) for name in ("old", "new")}
    fleet = ros.listen(msg.FleetStatus, "fleet_status", LATCHED)
    watcher = MissionWatcher(ros)

    def coordinated():
        return {name: robot.coordinated for name, robot in robots_in(fleet).items()}

    ros.until(lambda: coordinated() == {"old": False, "new": True}, "both robots")
    ros.latch("jobs", jobs(job("beyond", 1.5, 3.4, robots=["new"])))
    watcher.wait_for(1, "done")

    assert base.is_at(1.5, 3.4)
    granted = [(point.x, point.y) for grant in grants["new"] for point in grant.points]
    assert min(math.dist(point, (1.5, 2)) for point in granted) > 2 * DEFAULT_RADIUS + 0.1
    assert grants["new"][-1].uncoordinated == ["old"]
    assert grants["old"] == []
    assert {tuple(route.extras) for route in old.routes} == {()}
