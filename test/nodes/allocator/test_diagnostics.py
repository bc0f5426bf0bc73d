"""What the running node says of robots and patrols that are in trouble, and what it sends them."""

import math

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from support.probe import robot_state, targets, task, tasks

from cmrta_ros import msg


def level_of(probe, name):
    return next(s.level for s in probe.awaited("diagnostics").status if s.name.endswith(name))


def test_a_robot_that_follows_its_newest_path_reaches_each_target(probe, start):
    start(robots="robot1", return_to_start=True)
    points, track = [(1, 0), (1, 1), (0.7, 1)], [(0.0, 0.0)]
    probe.place("robot1", 0, 0)
    probe.publish("targets", targets(points))
    probe.wait(lambda: probe.path("robot1"), "a path")
    while path := probe.path("robot1"):
        (x, y), (goal_x, goal_y) = track[-1], path[0]
        share = min(1, 0.3 / (math.dist(track[-1], path[0]) or 1))
        track.append((x + share * (goal_x - x), y + share * (goal_y - y)))
        probe.place("robot1", *track[-1])
        probe.wait_for_turns(1)
    probe.wait_for_states(**{f"target-{number}": "done" for number in (1, 2, 3)})
    assert max(min(math.dist(point, at) for at in track) for point in points) <= 0.1


def test_a_robot_in_trouble_is_a_warning_whether_or_not_it_is_in_the_fleet(probe, start):
    start()
    camera = {"capabilities": ["camera"], "available": False, "reason": "its lidar is silent"}
    probe.repeat("robot_states", robot_state("sick", 0, 0, **camera))
    probe.repeat("robot_states", robot_state("late", 5, 0, reason="it cannot get home"))
    probe.publish("tasks", tasks(task("photo", 1, 0, required_capabilities=["camera"])))
    probe.wait_until_said("sick: left: it is not available: its lidar", "late: it cannot get home")
    assert level_of(probe, "robot sick") == level_of(probe, "robot late") == DiagnosticStatus.WARN
    probe.wait(lambda: "lidar" in probe.statuses().get("photo", msg.TaskStatus()).reason, "why")


def test_a_range_is_counted_by_the_odometer_and_sent_as_a_limit(probe, start):
    start(**{"robot.a.range": 100.0})

    def report(metres):
        extras = [KeyValue(key="cmrta.odometer", value=metres)]
        probe.repeat("robot_states", robot_state("a", 0, 0, session=7, extras=extras))

    report("5")
    probe.publish("tasks", tasks(task("t", 60, 0)))
    route = probe.awaited("a/route")
    assert {extra.key: float(extra.value) for extra in route.extras} == {
        "cmrta.odometer_limit": 106.0,
        "cmrta.odometer_session": 7,
    }
    report("far")
    probe.wait_until_said("cmrta.odometer must be a number, not 'far'")
    report("55")
    probe.wait_for_states(t="unassigned")
    assert "a range of 50 m" in probe.statuses()["t"].reason
