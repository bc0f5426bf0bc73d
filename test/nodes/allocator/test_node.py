"""The allocator as a process: what it is started with, and what it survives."""

import signal

import cmrta_ros.msg as msg
import pytest
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from support.missions import walled_cells
from support.probe import LATCHED, RELIABLE, grid, robot_state, targets, task, tasks


def test_a_map_published_once_before_the_start_is_planned_on(probe, start):
    """ros-navigation/navigation2#1864. Sending it again changes nothing, and a costmap works."""
    probe.publish("map", grid(walled_cells()))
    probe.repeat("robot_states", robot_state("west", 4, 1))
    probe.repeat("robot_states", robot_state("east", 9.5, 1))
    start()
    probe.wait_until_said("distances=map", "robots=2")
    probe.publish("tasks", tasks(task("behind the wall", 6, 1), task("in it", 5.05, 3)))
    probe.wait_for_path("east", [(6, 1)])
    probe.wait_for_states(**{"in it": "unassigned"})
    assert "reach" in probe.statuses()["in it"].reason
    probe.wait_until_said("total_gap_at_most=", "longest_gap_at_most=")

    probe.publish("map", grid(walled_cells()))
    probe.wait_for_turns(3)
    assert probe.awaited("allocation").plan == 1
    broken = grid(walled_cells())
    broken.info.width = 7
    probe.publish("map", broken)
    probe.wait_until_said("7 by 100 cells, but has 10,000 values")

    costs = walled_cells() * 0
    costs[:, 70] = 99
    probe.publish("costmap", grid(costs))
    probe.set_parameters({"map_topic": "costmap", "map_is_costmap": True})
    probe.wait(lambda: probe.statuses()["behind the wall"].robot == "west", "the other robot")


def test_it_says_when_a_map_is_there_but_not_used(probe, start):
    probe.publisher("robot1/map", OccupancyGrid)
    start()
    probe.wait_until_said("straight lines, although", "/robot1/map", "no robots")


def test_each_message_counts_once_whatever_its_qos(probe, start):
    start()
    for number, reliability in enumerate(2 * [*(ReliabilityPolicy(n) for n in (1, 2))]):
        durability = DurabilityPolicy.VOLATILE if number < 2 else DurabilityPolicy.TRANSIENT_LOCAL
        qos = QoSProfile(depth=10, reliability=reliability, durability=durability)
        publisher = probe.node.create_publisher(PoseArray, "targets", qos)
        matches = [2, 1, 3, 2][number]
        probe.wait(lambda p=publisher, n=matches: p.get_subscription_count() >= n, "discovery")
        probe.wait_for_turns(1)
        publisher.publish(targets([]))
        publisher.publish(targets([(1, 1)]))
        probe.wait_for_states(**{f"target-{number + 1}": "pending"})
        probe.wait_for_turns(1)
        assert len(probe.statuses()) == number + 1


def test_a_problem_file_brings_tasks_robots_and_a_map(probe, start, tmp_path):
    pixels = (254 - walled_cells()[::-1].astype(int) * 254 // 100).astype("uint8")
    (tmp_path / "floor.pgm").write_bytes(b"P5 100 100 255\n" + pixels.tobytes())
    (tmp_path / "floor.yaml").write_text(
        "{image: floor.pgm, resolution: 0.1, origin: [0, 0, 0], negate: 0,"
        " occupied_thresh: 0.65, free_thresh: 0.19}"
    )
    (tmp_path / "site.yaml").write_text(
        "map: floor.yaml\n"
        "robots: [{name: a, x: 1, y: 1, capabilities: [arm], end: {x: 9, y: 9}}]\n"
        "tasks: [{id: lift, x: 7, y: 1, requires: [arm]}]\n"
    )
    start(problem_file=tmp_path / "site.yaml", **{"robot.a.speed": 2})
    probe.place("a", 1, 1)
    probe.wait_for_path("a", [(7, 1), (9, 9)])
    [route] = probe.awaited("allocation").routes
    assert route.distance > 23
    assert route.cost == pytest.approx(route.distance / 2)


def test_bad_parameters_are_named_and_the_rest_is_used(probe, start, tmp_path):
    bad = {"robots": "a,2b,a", "balance": 7.0, "time_limt": 1, "seed": "x", "robot.a.end": "home"}
    bad |= {"map_topic": "tasks", "robots.a.speed": 2, "robot.a.pace": 1, "robot.aa.speed": 2}
    start(problem_file=tmp_path / "absent.csv", **bad)
    probe.wait_until_said(
        "'2b' is illegal",
        "'a' is used 2 times",
        "balance must be at most 1",
        "did you mean time_limit",
        "seed must be a whole number",
        "robot.a.end",
        "absent.csv",
        "map_topic cannot take",
        "did you mean robot.a.speed?",
        "robot.a.pace: there is no such parameter",
        "no robot 'aa' is in robots or has joined; did you mean a?",
    )
    probe.publish("robot_states", robot_state("aa", 90, 0))
    probe.wait(lambda: "no robot 'aa'" not in probe.said(), "the warning to end as it joins")
    probe.place("a", 0, 0)
    probe.publish("targets", targets([(1, 0)]))
    probe.wait_for_path("a", [(1, 0)])


def test_after_a_kill_latched_history_brings_back_neither_tasks_nor_alerts(probe, start, tmp_path):
    state = {"state_file": tmp_path / "mission.db", "robots": "a"}
    first = start(**state)
    probe.place("a", 0, 0)
    probe.publish("targets", targets([(2, 0), (30, 0)]))
    probe.publish("tasks", tasks(task("moved", 20, 20), task("bad", 0, 0, load=-1.0)))
    probe.wait_for_states(moved="assigned")
    probe.wait_until_said("1 of 2 ignored")
    probe.publish("tasks", tasks(task("moved", 2, 0)))
    probe.wait_for_path("a", [(2, 0), (2, 0), (30, 0)])
    probe.place("a", 2, 0)
    probe.wait_for_path("a", [(30, 0)])

    second = start(**state)
    assert second.wait() == 2
    assert "is locked" in second.output
    first.kill()
    probe.place("a", 10, 0)
    third = start(**state)
    probe.publish("tasks", tasks(task("last", 40, 0)))
    probe.wait_for_path("a", [(30, 0), (40, 0)])
    probe.wait_for_turns(3)
    assert probe.path("a") == [(30, 0), (40, 0)]
    probe.wait_for_states(**{"moved": "done", "target-1": "done"})
    assert "ignored" not in third.output


def test_simulated_time_stamps_the_paths_and_times_robots_out(probe, start):
    def set_clock(seconds):
        clock = Clock()
        clock.clock.sec = seconds
        probe.repeat("/clock", clock, RELIABLE)

    start(use_sim_time=True, robot_timeout=0.5)
    set_clock(1000)
    probe.wait(lambda: (d := probe.latest("diagnostics")) and d.header.stamp.sec == 1000, "time")
    probe.publish("robot_states", robot_state("a", 0, 0))
    probe.publish("targets", targets([(1, 0)]))
    probe.wait_for_path("a", [(1, 0)])
    assert probe.awaited("a/waypoints").header.stamp.sec == 1000
    set_clock(5)
    probe.wait_for_turns(4)
    assert probe.path("a") == [(1, 0)]

    ticks = iter(range(6, 10**9))
    probe.wait(lambda: set_clock(next(ticks)) or probe.path("a") == [], "the loss of the robot")


def test_a_long_search_blocks_neither_services_nor_the_exit(probe, start):
    allocator = start(time_limit=3600)
    probe.repeat("robot_states", robot_state("a", 0, 0), LATCHED)
    probe.publish("targets", targets([(n * 7 % 31, n * 5 % 37) for n in range(1, 200)]))
    probe.wait_until_said("open=199", "robots=1")
    assert probe.call("pause").success
    probe.wait(lambda: probe.awaited("task_status").paused, "the pause")
    probe.wait(lambda: probe.awaited("fleet_status").paused, "the fleet's status")
    assert probe.latest("allocation") is None
    allocator.process.send_signal(signal.SIGINT)
    assert allocator.interrupt() == 0


def test_a_robot_of_ones_own_needs_only_a_name_a_pose_and_reports(probe, start):
    start()
    probe.repeat("robot_states", robot_state("mine", 0, 0, follows_route=True))
    probe.publish("tasks", tasks(task("t", 0, 0.1, service_time=2.0)))
    probe.wait_for_states(t="assigned")
    [stop] = probe.awaited("mine/route").stops
    assert (stop.task.id, stop.task.service_time) == ("t", 2.0)
    reports = [msg.TaskReport(task_id="t")]
    probe.repeat("robot_states", robot_state("mine", 0, 0, follows_route=True, reports=reports))
    probe.wait_for_states(t="done")


def test_the_first_plan_for_a_robot_that_joins_keeps_to_its_parameters(probe, start):
    start(settle_time=0.0, startup_wait=0.0, **{"robot.late.range": 5.0})
    probe.publish("tasks", tasks(task("near", 1, 0), task("far", 50, 0)))
    probe.wait_until_said("open=2")
    probe.repeat("robot_states", robot_state("late", 0, 0))
    first = probe.wait(lambda: probe.heard("allocation"), "a plan")[0]
    assert (first.plan, first.routes[0].task_ids) == (1, ["near"])


def test_the_paper_engine_and_its_settings_are_parameters(probe, start):
    start(robots="a,b", engine="paper", particles=10, **{"paper.alpha": 0.5, "paper.beta": 0.5})
    probe.place("a", 0, 0)
    probe.place("b", 100, 0)
    probe.publish("targets", targets([(2, 0), (3, 0)]))
    # Only this engine sends a robot so far for so little, because it leaves none idle.
    probe.wait_for_path("b", [(3, 0)])
    refusal = probe.try_parameters({"paper.alpha": 0.9})
    assert not refusal.successful
    assert "alpha" in refusal.reason
