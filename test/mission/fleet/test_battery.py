"""What is left in the battery of a robot that charges."""

import pytest
from support.charging import battery, docked, restart_allocator
from support.missions import charger, give, job, robot_view, world_with

from cmrta_ros.mission import Settings
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.model import InputError, Pose, Robot
from cmrta_ros.protocol import RobotProfile, RobotState
from cmrta_ros.protocol.state import EXTENSIONS
from cmrta_ros.sim.headless.battery import Battery

HERE = Pose(0, 0)


@pytest.mark.parametrize(
    ("said", "configured_range", "ranges"),
    [
        ({"state_of_charge": 0.5, "profile": RobotProfile(range=1)}, 20, (40, 90)),
        ({"state_of_charge": 0.05}, None, (0, 90)),
        ({"profile": RobotProfile(range=30, battery_reserve=0.2)}, None, (30, 80)),
        ({"profile": RobotProfile(range=30)}, None, (20, 90)),
        ({"profile": RobotProfile(range=300)}, None, (90, 90)),
        ({}, 60, (50, 90)),
        ({}, None, (90, 90)),
        ({"understands": frozenset()}, 60, (60, None)),
        ({"understands": frozenset()}, None, (100, None)),
    ],
)
def test_only_a_robot_that_charges_is_planned_with_a_reserve(said, configured_range, ranges):
    configured = RobotProfile(range=configured_range, full_range=100, charge_rate=1)
    state = RobotState("a", HERE, **{"understands": EXTENSIONS} | said)
    record = RobotRecord("a", Timestamp(), Timestamp(), configured=configured, state=state)
    robot = record.as_robot(HERE, Settings())
    assert (robot.range, robot.full_range) == ranges
    assert (record.drivable_metres == float("inf")) == robot.charges


def test_a_bad_reserve_is_refused():
    with pytest.raises(InputError, match="robot 'a': battery_reserve"):
        RobotProfile(battery_reserve=1.0).check("a")


def test_a_battery_that_charges_asks_for_no_plan():
    world = world_with((0, 0, battery(1)), stations=[charger("c", 0)], review_period=0)
    world.run(4)
    plans = world.mission.view().plan_number
    world.run(10)
    assert docked(world)
    assert world.mission.view().plan_number == plans


def test_a_counted_battery_is_never_overrated_through_many_charges_and_restarts(tmp_path):
    world = world_with((0, 0, {"speed": 4}), stations=[charger("c", 0)], state_file=tmp_path / "s")
    world.configure_robot("a", RobotProfile(**battery(50, charge_rate=20)))
    robot = world.robots["a"]
    robot.battery = Battery(Robot("a", 0, 0, **battery(50, charge_rate=20)), consumption=1.1)
    robot.measure_charge = lambda: None
    give(world, job("t", 20, repeat_after=1), job("u", -20, repeat_after=1))
    for number in range(12):
        if number % 4 == 1:
            restart_allocator(world)
        world.run(10)
        assert robot_view(world, "a").state_of_charge <= robot.battery.state_of_charge + 0.02
    assert robot.distance > 300
    assert not robot.battery.is_flat
