"""Plans that come after the mission has moved on. With no `max_plan_delay`, none is dropped."""

from support.charging import battery, restart_allocator
from support.missions import charger, finish, give, job, next_plan, routes, visits, world_with

from cmrta_ros.mission import commands
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Outcome


def test_a_task_is_in_one_route_when_its_robot_is_held_as_a_plan_moves_it(tmp_path):
    world = world_with((0, 0), state_file=tmp_path / "s", max_plan_delay=0)
    give(world, job("near", 5), job("far", 30))
    world.add_robot("b", 31, 0)
    world.run_until(lambda: world.mission.view().is_planning)
    plan_number = world.mission.view().plan_number
    world.call(commands.HoldRobot("a"))
    assert world.mission.view().plan_number == plan_number + 1
    assert routes(world) == {"a": [], "b": []}
    restart_allocator(world)
    finish(world)
    assert visits(world) == {"a": [], "b": ["far", "near"]}


def test_a_plan_from_before_a_failed_docking_does_not_send_the_robot_on():
    world = world_with(
        (3, 0, battery(15)), stations=[charger("c", 0)], top_up_level=0, max_plan_delay=0
    )
    robot, failures = world.robots["a"], [Outcome("failed", "no marker")]
    robot.on_arrival = lambda stop: failures.pop() if failures else None
    next_plan(world)
    give(world, job("t", 30))
    world.allocator.search_delay = 15
    world.call(commands.Replan())
    world.run_until(lambda: robot.battery.charging_time or robot.battery.is_flat)
    assert not failures
    assert robot.distance == 3


def test_a_robot_that_the_plan_found_at_home_goes_back_if_it_has_moved_meanwhile():
    world = world_with((0, 0, {"end": Pose(0, 0)}))
    give(world, job("not for it", 2, robots="b"))
    world.call(commands.CancelTasks(["not for it"]))
    world.run(3)
    world.allocator.search_delay = 1.0
    world.call(commands.Replan())
    world.robots["a"].true_pose = Pose(1, 0)
    world.run(6)
    assert world.robots["a"].pose.position == (0, 0)
