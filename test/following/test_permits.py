from dataclasses import replace

import pytest
from support.follower_harness import HERE, FollowerHarness
from support.stops import delivery_stop, station_stop, task_stop

from cmrta_ros.model import Pose
from cmrta_ros.protocol import RouteOrder

PICKUP = delivery_stop("pickup", HERE, 1, needs_permit=True)
WINDOW = task_stop(HERE, "a", 1, needs_permit=True)
UNLOAD = station_stop("unload", Pose(5, 0), 1, needs_permit=True, standoff=1.5)
NEAR = Pose(3.6, 0)


def permitted(stop):
    return replace(stop, needs_permit=False)


@pytest.mark.parametrize("stop", [PICKUP, WINDOW])
def test_work_begins_with_the_permit_and_needs_no_second_drive(stop):
    harness = FollowerHarness(stop)
    harness.arrive()
    assert (harness.follower.activity, harness.follower.stop) == ("waiting", stop)
    assert harness.operations == []
    harness.send(2, permitted(stop))
    assert (harness.operations, harness.reports) == ([stop.kind], [(stop.task_id, "done")])


@pytest.mark.parametrize("lapse", ["no contact", "a later order", "another allocator"])
@pytest.mark.parametrize("stop", [PICKUP, WINDOW])
def test_a_permit_counts_only_in_a_current_order(stop, lapse):
    harness = FollowerHarness(stop)
    harness.send(2, permitted(stop))
    if lapse == "no contact":
        harness.step(5)
    else:
        harness.beat(3, session=7 if lapse == "a later order" else 8)
    harness.arrive()
    assert (harness.follower.activity, harness.operations) == ("waiting", [])
    harness.send(3, permitted(stop), session=8)
    assert harness.operations == [stop.kind]


def test_a_permit_that_came_with_its_stop_lapses_too_but_a_plain_task_needs_none():
    done = []
    for stop in (permitted(PICKUP), delivery_stop("dropoff", HERE, 2), permitted(WINDOW)):
        harness = FollowerHarness(stop)
        harness.step(5)
        harness.arrive()
        done += harness.operations
    assert done == ["task"]


def test_a_robot_waits_at_the_standoff_and_again_when_its_permit_lapses():
    harness = FollowerHarness(UNLOAD)
    harness.step(pose=Pose(3.4, 0))
    assert harness.follower.activity == "driving"
    for pose in (NEAR, Pose(3.4, 0)):
        harness.step(pose=pose)
        assert (harness.follower.activity, harness.heading_for) == ("waiting", None)
    harness.send(2, replace(permitted(UNLOAD), standoff=0))
    harness.step(pose=NEAR)
    assert harness.heading_for
    harness.step(5, pose=NEAR)
    assert (harness.follower.activity, harness.heading_for) == ("waiting", None)


def test_a_stop_behind_a_wall_is_not_yet_near():
    harness = FollowerHarness(replace(UNLOAD, leg=((0, 0), (3.6, 0), (3.6, 4), (5, 4), (5, 0))))
    harness.step(pose=NEAR)
    assert harness.follower.activity == "driving"


@pytest.mark.parametrize("change", [{"standoff": 0}, {"pose": Pose(9, 0)}])
def test_a_waiting_robot_drives_on_when_its_stop_is_changed(change):
    harness = FollowerHarness(UNLOAD)
    harness.step(pose=NEAR)
    changed = replace(UNLOAD, **change)
    harness.follower.receive_order(RouteOrder("r", 7, 2, (changed,)), harness.now)
    harness.step(pose=NEAR)
    assert harness.heading_for == changed


@pytest.mark.parametrize("is_pushed", [True, False], ids=["pushed", "has made way"])
def test_a_robot_that_is_no_longer_at_the_stop_drives_back_before_it_works(is_pushed):
    harness = FollowerHarness(PICKUP)
    harness.arrive()
    harness.is_in_the_way = not is_pushed
    harness.step(pose=Pose(1, 0) if is_pushed else HERE)
    harness.send(2, permitted(PICKUP))
    assert (harness.heading_for, harness.operations) == (permitted(PICKUP), [])


def test_a_stop_that_is_withdrawn_while_the_robot_waits_has_no_report():
    harness = FollowerHarness(PICKUP)
    harness.arrive()
    harness.send(2)
    assert (harness.follower.activity, harness.reports) == ("idle", [])
