"""The operator's hand on a running allocator, whose robots are played by the probe."""

import resource

from builtin_interfaces.msg import Time
from cmrta_ros.srv import HoldRobot, ReleaseRobot, RetryTasks, SelectPlan, SendRobot
from diagnostic_msgs.msg import KeyValue
from std_msgs.msg import Header
from support.probe import job, jobs, pose, robot_state

from cmrta_ros import msg


def refusal(probe, service, kind, **fields):
    response = probe.call(service, kind, **fields)
    assert not response.success
    return response.message


def test_an_operator_steers_plans_tasks_and_robots_and_a_hold_outlives_a_kill(
    probe, start, tmp_path
):
    site = tmp_path / "site.yaml"
    site.write_text("places: {bay: {x: -2, y: 0}}\ntasks: []\n")
    parameters = {"problem_file": site, "state_file": tmp_path / "state", "return_to_start": True}
    allocator = start(**parameters, review_period=0.0, iterations=5)
    for name in "ab":
        probe.repeat("robot_states", robot_state(name, 0, 0, follows_route=True))
    probe.wait_until_said("robots=2")
    probe.publish("jobs", jobs(job("n", 4, 3), job("s", 4, -3)))
    probe.wait_for_states(n="assigned", s="assigned")

    def sizes():
        return sorted(len(route.task_ids) for route in probe.awaited("allocation").routes)

    front = probe.awaited("pareto_front")
    plan = front.allocations[0].plan
    assert (len(front.allocations), front.selected) == (2, 1)
    assert "2" in refusal(probe, "select_plan", SelectPlan, index=2)
    assert str(plan + 7) in refusal(probe, "select_plan", SelectPlan, plan=plan + 7)
    assert probe.call("select_plan", SelectPlan, plan=plan, index=0).success
    probe.wait(lambda: sizes() == [0, 2], "the plan of least travel")

    assert "'c'" in refusal(probe, "hold_robot", HoldRobot, robot="c")
    assert probe.call("hold_robot", HoldRobot, robot="a").success
    probe.wait(lambda: {s.robot for s in probe.statuses().values()} == {"b"}, "b to get both")
    probe.wait_until_said("robot a: held by the operator")

    failure = msg.TaskReport(task_id="n", outcome="failed", reason="door shut", retry=False)
    probe.publish("robot_states", robot_state("b", 0, 0, follows_route=True, reports=[failure]))
    probe.publish("jobs", jobs(job("missed", latest=Time(sec=1))))
    probe.wait_for_states(n="failed", missed="unassigned")
    partly = probe.call("retry_tasks", RetryTasks, ids=["missed", "n", "s"])
    assert (partly.success, partly.retried) == (False, ["n"])
    assert partly.message.endswith("'s'")
    probe.wait_for_states(n="assigned")
    assert probe.call("retry_tasks", RetryTasks, all=True).retried == []

    for fields, words in [
        ({"place": "hall"}, "'hall' is not known"),
        ({"header": Header(frame_id="odom")}, "the frame is 'odom'"),
        ({"extras": [KeyValue(key="later")]}, "'later'"),
    ]:
        assert words in refusal(probe, "send_robot", SendRobot, robot="a", **fields)
    probe.set_parameters({"robot.a.range": 50.0})
    probe.wait_for_robot("a", range=50.0)
    assert "50.0 m left" in refusal(probe, "send_robot", SendRobot, robot="a", pose=pose(60, 0))
    assert probe.call("send_robot", SendRobot, robot="a", place="bay").success
    session = probe.awaited("fleet_status").session
    allocator.kill()

    allocator = start(**parameters)
    probe.wait(lambda: probe.awaited("fleet_status").session != session, "the next session")
    probe.wait_for_path("a", [(-2, 0)])
    probe.wait_for_robot("a", held=True)
    assert probe.call("release_robot", ReleaseRobot, robot="a").success
    probe.wait_for_robot("a", held=False)

    limits = resource.prlimit(allocator.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(allocator.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    unstored = probe.call("hold_robot", HoldRobot, robot="b")
    resource.prlimit(allocator.process.pid, resource.RLIMIT_FSIZE, limits)
    assert unstored.success
    assert "it is not stored" in unstored.message
