"""What a user sees of a running allocator.

Each scenario takes a `Probe` in the namespace of a fresh allocator with the robots `robot1` and
`robot2`. They are run both under launch_testing and on plain processes.
"""

import math

import pytest
from cmrta_ros.srv import CancelTasks
from geometry_msgs.msg import Point, PointStamped
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from cmrta_ros.nodes.common.conversions.geometry import yaw_from_quaternion
from support.probe import (
    BEST_EFFORT,
    RELIABLE,
    localisation,
    odometry,
    robot_state,
    targets,
    task,
    tasks,
)


def two_robots(probe, **parameters):
    """Put the robots at x = 0 and x = 20, on open routes, and wait until both have joined."""
    probe.set_parameters({"return_to_start": False, "time_limit": 0.1} | parameters)
    probe.place("robot1", 0, 0)
    probe.place("robot2", 20, 0)
    probe.wait_until_said("robot1: idle", "robot2: idle")


def targets_are_shared_and_visited(probe):
    two_robots(probe, return_to_start=True)
    probe.publish("targets", targets([(0, 3), (23, 0, 1.0)]))
    probe.wait_for_path("robot1", [(0, 3), (0, 0)])
    probe.wait_for_path("robot2", [(23, 0), (20, 0)])
    headings = [
        yaw_from_quaternion(probe.awaited(f"{robot}/waypoints").poses[0].pose.orientation)
        for robot in ("robot1", "robot2")
    ]
    assert headings == pytest.approx([math.pi / 2, 1.0])
    assert probe.awaited("robot1/waypoints").header.frame_id == "map"

    front = probe.awaited("pareto_front")
    allocation = probe.awaited("allocation")
    assert front.allocations[front.selected] == allocation
    assert (allocation.total, allocation.longest) == pytest.approx((12, 6))
    route = probe.awaited("robot1/route")
    assert route.plan == allocation.plan == 1
    assert [stop.task.id for stop in route.stops] == [*allocation.routes[0].task_ids, ""]

    def drawn():
        markers = probe.latest("markers")
        return {m.ns: m for m in markers.markers if m.action == Marker.ADD} if markers else {}

    probe.wait(lambda: {"targets", "route/robot1", "route/robot2"} <= drawn().keys(), "markers")
    assert [(point.x, point.y) for point in drawn()["targets"].points] == [(0, 3), (23, 0)]

    probe.place("robot1", 0, 2.7)
    probe.wait_for_path("robot1", [(0, 0)])
    probe.place("robot1", 0, 0.2)
    probe.wait_for_path("robot1", [])
    probe.wait_for_states(**{"target-1": "done", "target-2": "assigned"})


def it_says_what_it_waits_for(probe):
    probe.wait_until_said("no targets", "no pose from robot1", "no pose from robot2")
    probe.publish("targets", targets([(1, 0), (19, 0)]))
    probe.set_parameters({"return_to_start": False, "time_limit": 0.1})
    probe.place("robot1", 0, 0)
    probe.wait_for_path("robot1", [(1, 0), (19, 0)])
    probe.wait_until_said("waiting: no pose from robot2")
    probe.place("robot2", 20, 0)
    probe.wait_for_path("robot2", [(19, 0)])
    probe.wait_for_path("robot1", [(1, 0)])


def repeated_targets_keep_their_identity(probe):
    two_robots(probe)
    points = [(2, 0), (4, 0), (4, 0)]
    probe.set_parameters({"balance": 0})
    probe.repeat("targets", targets(points), BEST_EFFORT)
    probe.wait_for_path("robot1", points)
    probe.place("robot1", 2, 0)
    probe.wait_for_path("robot1", points[1:])
    probe.wait_for_turns()
    assert probe.path("robot1") == points[1:]
    assert probe.awaited("allocation").plan == 1

    probe.repeat("targets", targets([]))
    probe.wait_for_path("robot1", [])
    probe.wait_for_states(**{"target-1": "done", "target-2": "cancelled"})
    probe.move("robot1", 0, 0)
    probe.repeat("targets", targets(points))
    probe.wait_for_path("robot1", points)


def new_targets_are_planned_from_where_the_robots_are(probe):
    two_robots(probe)
    probe.publish("targets", targets([(-5, 0)]))
    probe.wait_for_path("robot1", [(-5, 0)])
    probe.move("robot2", 0, 30)
    clicks = probe.publisher("clicked_point", PointStamped, RELIABLE)
    probe.wait(lambda: clicks.get_subscription_count() == 2, "both subscriptions")
    clicks.publish(PointStamped(header=Header(frame_id="map"), point=Point(x=0.0, y=28.0)))
    probe.wait_for_path("robot2", [(0, 28)])
    probe.wait_for_states(**{"target-2": "assigned"})
    probe.wait_for_turns()
    assert len(probe.statuses()) == 2


def a_repeated_id_costs_only_itself_and_targets_can_face_along_x(probe):
    two_robots(probe, targets_use_heading=True, balance=0)
    sound = task("sound", 20, 3)
    probe.publish("tasks", tasks(task("t", 1, 0), sound, task("t", 2, 0), sound))
    probe.wait_for_path("robot2", [(20, 3)])
    probe.wait_until_said("2 of 4 ignored", "'t' is used for two")
    assert "t" not in probe.statuses()

    message = targets([(0, 3), (0, 6)])
    message.poses[1].orientation.w = 0.0
    probe.publish("targets", message)
    probe.wait_for_path("robot1", [(0, 3), (0, 6)])
    poses = probe.awaited("robot1/waypoints").poses
    assert [yaw_from_quaternion(p.pose.orientation) for p in poses] == pytest.approx(
        [0, math.pi / 2]
    )


def odometry_is_placed_and_never_guessed(probe):
    probe.set_parameters({"return_to_start": False, "time_limit": 0.1, "startup_wait": 3600})
    probe.repeat("robot1/odom", odometry(5, 5, frame="odom"), RELIABLE)
    probe.repeat("robot2/odom", odometry(1, 0, frame="robot2/odom"))
    probe.publish("targets", targets([(10, 12), (-20, 4)]))
    probe.wait_until_said("'odom'", "robot1/amcl_pose", "'robot2/odom'", "robot.robot2.start")
    assert probe.path("robot1") is None

    probe.publish("robot1/amcl_pose", localisation(10, 10, math.pi / 2))
    probe.set_parameters({"robot.robot2.start": [-20.0, 0.0, math.pi / 2]})
    probe.wait_for_path("robot1", [(10, 12)])
    probe.wait_for_path("robot2", [(-20, 4)])
    probe.repeat("robot1/odom", odometry(7, 5, frame="odom"))
    probe.repeat("robot2/odom", odometry(4, 0, frame="robot2/odom"))
    probe.wait_for_states(**{"target-1": "done", "target-2": "done"})


def bad_input_leaves_the_last_good_plan(probe):
    two_robots(probe)
    probe.publish("targets", targets([(2, 0)], frame=""))
    probe.wait_for_path("robot1", [(2, 0)])
    probe.wait_for_path("robot2", [])
    for topic, message, words in [
        ("targets", targets([(1, 1), (math.nan, 0)]), ["target 2", "finite"]),
        ("targets", targets([(1, 1)], frame="camera"), ["'camera'", "frame_id"]),
        ("clicked_point", PointStamped(point=Point(x=math.inf)), ["clicked_point", "finite"]),
        ("tasks", tasks(task("", 0, 0), task("t", 0, 0, load=-1.0)), ["blank", "'t': load"]),
        ("tasks", tasks(task("t", 0, 0), task("t", 1, 0)), ["'t' is used for two"]),
        ("robot_states", robot_state("7 of\x1b9", 0, 0), ["'7 of\\x1b9' is illegal"]),
        ("robot_states", robot_state("robot3", math.nan, 0), ["'robot3'", "finite"]),
        ("robot_states", robot_state("robot4", 0, 0, speed=math.nan), ["'robot4': speed"]),
        ("robot2/amcl_pose", localisation(0, 0, frame="site"), ["amcl_pose", "'site'"]),
    ]:
        probe.publish(topic, message)
        probe.wait_until_said(*words)
    for name, value, words in [
        ("balance", 1.5, "balance"),
        ("balance", 2, "at most 1"),
        ("time_limit", math.nan, "time_limit"),
        ("seed", "seven", "whole number"),
        ("robots", "robot1,robot1", "used 2 times"),
        ("robots", ["robot-1"], "illegal"),
        ("engine", "fast", "'tuned' or 'paper'"),
        ("map_topic", "a map", "not a legal topic"),
        ("map_topic", "targets", "the node uses for something else"),
        ("map_topic", "robot9/route", "kept for a robot"),
        ("map_topic", "m" * 300, "too long"),
        ("keepout_topic", "map_updates", "map_topic uses for something else"),
        ("robot.robot1.start", "here", "x, y"),
    ]:
        result = probe.try_parameters({name: value})
        assert not result.successful
        assert words in result.reason, result.reason
    assert probe.path("robot1") == [(2, 0)]
    assert probe.awaited("allocation").plan == 1


def a_silent_robot_loses_its_tasks_and_comes_back(probe):
    two_robots(probe)
    probe.publish("tasks", tasks(task("near", 1, 0), task("far", 19, 0)))
    probe.wait_for_path("robot2", [(19, 0)])
    probe.stop_repeating("robot2/odom")
    probe.set_parameters({"robot_timeout": 2})
    probe.wait_for_path("robot1", [(1, 0), (19, 0)])
    probe.wait_for_path("robot2", [])
    probe.wait_until_said("robot2: lost")
    probe.place("robot2", 20, 0)
    probe.wait_for_path("robot2", [(19, 0)])


def the_operator_is_in_control(probe):
    two_robots(probe, balance=0)
    probe.publish("tasks", tasks(*(task(f"t{x}", x, 0) for x in (4, 8, 12))))
    probe.wait_for_path("robot1", [(4, 0), (8, 0), (12, 0)])
    assert probe.call("pause").success
    probe.wait_for_path("robot1", [])
    probe.wait(lambda: (route := probe.latest("robot1/route")) and route.paused, "the pause")
    assert probe.call("resume").success
    probe.wait_for_path("robot1", [(4, 0), (8, 0), (12, 0)])

    probe.set_parameters({"balance": 1.0})
    probe.wait_for_path("robot2", [(12, 0)])
    answer = probe.call("cancel_tasks", CancelTasks, ids=["t8", "t9"])
    assert (answer.success, answer.cancelled) == (False, ["t8"])
    assert "'t9'" in answer.message
    probe.wait_for_path("robot1", [(4, 0)])
    probe.wait(lambda: (plan := probe.latest("allocation")) and plan.plan == 3, "a third plan")
    assert probe.call("replan").success
    probe.wait(lambda: probe.awaited("allocation").plan == 4, "a fourth plan")
    assert probe.call("cancel_tasks", CancelTasks, all=True).success
    probe.wait_for_states(t4="cancelled", t8="cancelled", t12="cancelled")


SCENARIOS = [
    targets_are_shared_and_visited,
    it_says_what_it_waits_for,
    repeated_targets_keep_their_identity,
    new_targets_are_planned_from_where_the_robots_are,
    a_repeated_id_costs_only_itself_and_targets_can_face_along_x,
    odometry_is_placed_and_never_guessed,
    bad_input_leaves_the_last_good_plan,
    a_silent_robot_loses_its_tasks_and_comes_back,
    the_operator_is_in_control,
]
