import pytest
from rclpy.time import Time
from support.ros_harness import RosHarness

from cmrta_ros import msg
from cmrta_ros.model import Problem, Robot, Task
from cmrta_ros.sim.ros.monitor import MissionMonitor
from cmrta_ros.sim.ros.wait_log import WaitLog


def test_a_round_of_a_patrol_counts_for_its_own_robot_and_not_for_that_of_the_next():
    problem = Problem([Robot("a", 0, 0), Robot("b", 1, 0)], [Task("gate", 2, 0)])
    changes = [
        msg.TaskStatus(id="gate", state=state, robot=robot, times_done=times)
        for state, robot, times in [("active", "a", 0), ("done", "a", 1), ("assigned", "b", 1)]
    ]
    with RosHarness() as ros:
        monitor = MissionMonitor(ros.node, problem)
        ros.latch("task_status", msg.TaskStatusArray(tasks=changes[-1:]))
        ros.until(lambda: monitor.tasks, "the status")
        assert not monitor.are_tasks_settled()

        events = [
            msg.TaskEvent(task=task, stamp=Time(seconds=second).to_msg())
            for second, task in enumerate(changes, start=6)
        ]
        ros.latch("task_events", msg.TaskEventArray(events=events))
        ros.until(monitor.are_tasks_settled, "the events")
    assert monitor.done == [("gate", "a", 7)]


@pytest.mark.parametrize(("selected", "totals"), [(0, [10, 30]), (1, [30])])
def test_the_first_plan_is_the_one_that_the_robots_follow(selected, totals):
    problem = Problem([Robot("a", 0, 0)], [Task("gate", 2, 0)])
    plans = [
        msg.Allocation(routes=[msg.RouteSummary(robot="a", task_ids=["gate"], cost=cost)])
        for cost in (10.0, 30.0)
    ]
    with RosHarness() as ros:
        monitor = MissionMonitor(ros.node, problem)
        ros.latch("pareto_front", msg.ParetoFront(allocations=plans, selected=selected))
        ros.until(lambda: monitor.first_front, "the front")
    assert monitor.first_front.pick().total == plans[selected].routes[0].cost
    assert [plan.total for plan in monitor.first_front] == totals


def test_a_wait_in_traffic_lasts_while_its_robot_counts_it_for_the_same_other():
    log = WaitLog()
    # The last is a wait for a station, which the robot does not count.
    shown = [([], 0), (["b"], 0.5), (["b"], 1.5), (["c"], 2.5), ([], 3), (["b"], 3)]
    for second, (others, waited) in enumerate(shown, start=10):
        robot = msg.RobotStatus(name="a", blocked_by=others, waited=float(waited))
        status = msg.FleetStatus(robots=[robot])
        status.header.stamp.sec = second
        log.record(status)
    assert log.waits(10) == (("a", "b", 1, 3), ("a", "c", 3, 4))
