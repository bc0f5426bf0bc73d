"""The expected times, against those at which the robots then do their work."""

import pytest
from support.missions import charger, finish, give, job, record, world_with

from cmrta_ros.mission import expected_visits

BATTERY = {"range": 14, "full_range": 100, "charge_rate": 2}


def test_times_and_loads_count_from_where_the_robot_is_with_what_it_has_on_board():
    world = world_with((0, 0))
    give(
        world,
        job("load", 1, load=2, dropoff={"x": 20, "y": 0, "service_time": 3}),
        job("window", 25, earliest=40, deadline=41, service_time=2),
    )
    world.run_until(lambda: record(world, "load").is_on_board)
    give(world, job("last", 30, earliest=45, load=1, dropoff=(35, 0)))
    world.run(8)
    visits = expected_visits(world.mission.view())["a"]
    assert [(visit.kind, visit.load, visit.lateness) for visit in visits] == [
        ("dropoff", 0, 0),
        ("task", 0, pytest.approx(1)),
        ("pickup", 1, 0),
        ("dropoff", 0, 0),
    ]
    finish(world)
    done = [time for _, time in world.robots["a"].completed[1:]]
    assert [visit.departure for visit in visits] == pytest.approx(done, abs=1.5)
    assert expected_visits(world.mission.view()) == {"a": ()}


def test_the_second_robot_at_a_charger_is_expected_to_wait_for_the_first():
    world = world_with((0, 0, BATTERY), (0, 1, BATTERY), stations=[charger("c", 2)])
    give(world, job("p", 20, robots="a"), job("q", 20, 1, robots="b"))
    expected = expected_visits(world.mission.view())
    first, second = sorted((visits[0] for visits in expected.values()), key=lambda v: v.start)
    assert (first.kind, second.kind) == ("charge", "charge")
    assert second.arrival < second.start == pytest.approx(first.departure)
