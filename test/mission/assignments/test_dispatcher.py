"""Stops are held for as long as what they were planned on may still fail."""

from support.missions import charger, finish, give, job, robot_view, work_done, world_with

from cmrta_ros.protocol import Outcome


def test_a_robot_does_not_drive_on_from_a_charge_that_has_failed():
    battery = {"range": 15, "full_range": 100, "charge_rate": 5}
    world = world_with((0, 0, battery), stations=[charger("c", 2)])
    robot = world.robots["a"]
    robot.on_arrival = lambda stop: Outcome("failed") if stop.station else None
    give(world, job("t", 30))
    assert [stop.kind for stop in robot_view(world, "a").stops][:2] == ["charge", "task"]
    world.allocator.search_delay = 5
    world.run(20)
    assert robot.distance == 2


def test_a_load_waits_for_the_drop_off_that_makes_room_for_it():
    world = world_with((0, 0, {"capacity": 1}), retry_delay=1)
    outcomes = iter([Outcome("handed_back")])
    world.robots["a"].on_arrival = lambda s: next(outcomes, None) if s.kind == "dropoff" else None
    give(world, job("tote", 1, load=1, dropoff=(3, 0)), job("bin", 4, load=1))
    world.allocator.search_delay = 3
    finish(world)
    assert work_done(world, "a") == [("pickup", "tote"), ("dropoff", "tote"), ("task", "bin")]
