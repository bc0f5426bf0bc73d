"""A charge and a delivery on real processes, with an allocator that is killed during each."""

import time

from builtin_interfaces.msg import Time
from cmrta_ros.action import PerformTask
from sensor_msgs.msg import BatteryState
from support.manual_action_server import ManualActionServer
from support.probe import job, jobs, pose
from support.released_follower import ReleasedFollower
from support.ros_harness import RosHarness
from support.simulated_base import SimulatedBase
from support.small_mission import ALLOCATOR, FOLLOWER, MissionWatcher

from cmrta_ros import msg
from cmrta_ros.mission import read_report
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.subscriptions import LATCHED

SITE = "stations: [{id: dock, kind: charger, x: 0.5, y: 0}]\n"
# The battery starts with 1 m above its reserve, which is enough for the charger alone.
NEW_FOLLOWER = FOLLOWER | {
    "full_range": 20,
    "charge_rate": 1,
    "work_action": "perform_task",
    "work_operations": "[pickup, dropoff, dock, undock]",
}


def test_a_charge_and_a_delivery_outlast_the_allocator_beside_a_released_follower(tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    files = {"problem_file": tmp_path / "site.yaml", "state_file": tmp_path / "mission.db"}
    # No robot is lost here, and no charger fails, however slow the machine.
    parameters = ALLOCATOR | files | {"robot_timeout": 120.0, "charge_timeout": 600.0}
    with RosHarness() as ros:
        allocator = ros.start("allocator", **parameters)
        ros.start("follower", "new", **NEW_FOLLOWER)
        base, battery = SimulatedBase(ros.node, "new", Pose(0, 0, 0)), BatteryState(percentage=0.15)
        ros.repeat(BatteryState, "new/battery_state", lambda: battery)
        work = ManualActionServer(ros.node, PerformTask, "new/perform_task")
        old = ReleasedFollower(ros, "old", 1.5, 1)
        fleet = ros.listen(msg.FleetStatus, "fleet_status", LATCHED)
        watcher = MissionWatcher(ros)

        def operations():
            return [goal.request.task.extras[-1].value for goal in work.goals]

        def wait_for_goal(number):
            ros.until(lambda: len(work.goals) >= number, f"goal {number}")

        def wait_until_new(condition, what, *, after_session=0):
            def holds():
                robots = fleet[-1].robots if fleet and fleet[-1].session != after_session else ()
                return any(robot.name == "new" and condition(robot) for robot in robots)

            ros.until(holds, what)

        def restart(allocator, condition, what):
            wait_until_new(condition, what)
            allocator.kill()
            session, allocator = fleet[-1].session, ros.start("allocator", **parameters)
            wait_until_new(condition, f"{what} again", after_session=session)
            return allocator

        deadline, dropoff = Time(sec=int(time.time()) + 3600), msg.Dropoff(pose=pose(2.5, 0))
        tote = job("tote", 1.5, 0, load=1.0, dropoff=[dropoff], deadline=deadline)
        ros.latch("jobs", jobs(tote, job("gauge", 1.5, 2, robots=["old"])))
        for number in (1, 2):
            wait_for_goal(number)
            work.end("succeed")
        allocator = restart(allocator, lambda robot: robot.activity == "charging", "it to charge")
        assert (operations(), base.is_at(0.5, 0)) == (["undock", "dock"], True)

        battery.percentage = 1.0
        for number, x in ((3, 0.5), (4, 1.5)):
            wait_for_goal(number)
            assert base.is_at(x, 0)
            work.end("succeed")
        wait_for_goal(5)
        restart(allocator, lambda robot: robot.carried == ["tote"], "the load to be on board")
        assert base.is_at(2.5, 0)
        work.end("succeed", outcome="done", reason="signed for")
        watcher.wait_for(2, "done")

    assert operations() == ["undock", "dock", "undock", "pickup", "dropoff"]
    done = {name: (task.robot, task.failures) for name, task in watcher.tasks.items()}
    assert done == {"tote": ("new", 0), "gauge": ("old", 0)}
    stops = [stop for route in old.routes for stop in route.stops]
    assert {(stop.kind, stop.task.id, *stop.extras) for stop in stops} == {("task", "gauge")}

    shift = read_report(files["state_file"])
    endings = {task.task_id: task for task in shift.endings()}
    assert (endings["tote"].result, endings["tote"].deadline) == ("signed for", deadline.sec)
    totals = {r.name: (r.tasks.done, r.seconds["charging"] > 0) for r in shift.robots}
    assert totals == {"new": (1, True), "old": (1, False)}
