"""What followers tell each other, over DDS."""

import math
import re
from pathlib import Path

from support.missions import walled_cells
from support.probe import grid, pose
from support.scripted_allocator import ScriptedAllocator, stop
from support.simulated_base import SimulatedBase

from cmrta_ros import msg
from cmrta_ros.following.avoidance import Intent
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.intent import intent_from_message

DIRECT = {"driver": "direct", "radius": 0.2}


def test_two_followers_that_meet_head_on_pass_each_other(ros):
    starts, gaps = {"robot1": Pose(0, 0, 0), "robot2": Pose(2.5, 0, math.pi)}, []
    bases = [SimulatedBase(ros.node, robot, start) for robot, start in starts.items()]
    ros.node.create_timer(0.02, lambda: gaps.append(math.dist(*(b.pose.position for b in bases))))
    intents = ros.listen(msg.Intent, "traffic")
    allocator = ScriptedAllocator(ros, *starts)
    for robot in starts:
        ros.start("follower", robot, **DIRECT)
    ros.until(lambda: ros.node.count_subscribers(f"{ros.namespace}/traffic") > 2, "listeners")
    ros.until(lambda: all([i.robot for i in intents].count(r) > 15 for r in starts), "intents")
    allocator.send(stop(1, (0, 0), (2.5, 0)), robot="robot1")
    allocator.send(stop(2, (2.5, 0), (0, 0)), robot="robot2")
    ros.until(lambda: bases[0].is_at(2.5, 0) and bases[1].is_at(0, 0), "both to arrive")
    assert min(gaps) > 0.4


def test_it_survives_bad_traffic_and_drives_by_the_allocators_map(ros, allocator):
    SimulatedBase(ros.node, "robot1", Pose(4, 1, 0))
    ros.latch("planning_map", grid(walled_cells(door=False)))
    ros.repeat(msg.Intent, "traffic", lambda: msg.Intent(robot="x", pose=pose(math.nan, 0)))
    follower = ros.start("follower", "robot1", stall_timeout=2, **DIRECT)
    ros.until(lambda: "ignoring traffic: pose: x" in follower.output, "the warning")
    allocator.send(stop(1, (4, 1), (6, 1)))
    assert "no way wide enough" in allocator.reports(1)[0].reason


def test_a_robot_with_nav2_is_announced_as_one_to_drive_round(ros):
    SimulatedBase(ros.node, "robot1", Pose(3, 4, 0))
    intents = ros.listen(msg.Intent, "traffic")
    ros.start("follower", "robot1", radius=0.3)
    intent = intent_from_message(ros.until(lambda: intents, "an intent")[0])
    assert intent == Intent("robot1", Pose(3, 4, 0), 0.3, way=(), stands_for=math.inf)


def test_the_manual_has_the_followers_topics(ros):
    page = (Path(__file__).parents[3] / "docs/follower.md").read_text()
    rows = re.findall(r"(?m)^\| `(\S+)` \| (\w+/\w+) \| (in|out)", page)
    wanted = {(name.replace("<robot>", "robot1"), kind, way) for name, kind, way in rows}
    ros.start("follower", "robot1", **DIRECT)
    node, own, orders = ros.node, f"{ros.namespace}/robot1", ("/route", "/grant")

    def found():
        if ("follower", own) not in node.get_node_names_and_namespaces():
            return set()
        return {
            (name if name.endswith(orders) else name.removeprefix(f"{own}/"), kinds[0], way)
            for way, ask in [
                ("in", node.get_subscriber_names_and_types_by_node),
                ("out", node.get_publisher_names_and_types_by_node),
            ]
            for name, kinds in ask("follower", own)
            if name.startswith(ros.namespace)
        }

    ros.until(lambda: len(found()) >= len(wanted), "the whole graph")
    shortened = {(n.removeprefix(ros.namespace), k.replace("/msg", ""), w) for n, k, w in found()}
    assert {(n, k.replace("stand_in_msgs", "tf2_msgs"), w) for n, k, w in shortened} == wanted
