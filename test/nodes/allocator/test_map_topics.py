"""Maps, their updates and keep-out masks, on a running allocator."""

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header
from support import stand_ins
from support.map_files import saved_map
from support.missions import walled_cells
from support.probe import LATCHED, grid, robot_state, task, tasks
from support.ros_harness import RosHarness

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.nodes.allocator.context import NodeContext


@pytest.fixture
def shown(probe):
    """Returns the cells of the newest planning_map, or None before the first."""
    heard = []
    probe.node.create_subscription(OccupancyGrid, "planning_map", heard.append, LATCHED)

    def newest():
        info = heard and heard[-1].info
        return np.reshape(heard[-1].data, (info.height, info.width)) if heard else None

    return newest


def wait_until_shown(probe, shown, cells):
    probe.wait(lambda: np.array_equal(shown(), cells), "planning_map to change")


def wait_for_reason(probe, name, words):
    def is_given():
        return name in probe.statuses() and words in probe.statuses()[name].reason

    probe.wait(is_given, f"the reason {words!r}")


def test_a_live_mask_closes_a_door_and_lets_a_robot_out(probe, start, shown):
    mask = np.zeros((10, 10), dtype=np.int8)
    mask[8:, 4:6] = 100
    probe.publish("keepout_filter_mask", grid(mask, 1.0))
    probe.repeat("robot_states", robot_state("a", 4.3, 9))
    start()
    probe.wait_until_said("the keep-out mask is not used, since there is no map")

    probe.publish("map", grid(walled_cells()))
    planned = walled_cells()
    planned[80:, 40:60] = 99
    wait_until_shown(probe, shown, planned)
    probe.publish("tasks", tasks(task("west", 2, 9), task("east", 8, 9), task("door", 5, 9)))
    probe.wait_for_path("a", [(2, 9)])
    wait_for_reason(probe, "east", "a keep-out zone closes the way")
    wait_for_reason(probe, "door", "inside a keep-out zone")
    probe.wait_until_said("distances=map")
    assert "not used" not in probe.said()

    probe.publish("keepout_filter_mask", grid(0 * mask, 1.0))
    probe.wait(lambda: len(probe.path("a")) == 3, "all three tasks")
    wait_until_shown(probe, shown, walled_cells())


def test_a_topic_that_is_left_takes_its_grid_along_and_the_files_hold(
    probe, start, shown, tmp_path
):
    faint, mask = walled_cells() // 100 * 90, np.zeros((100, 100), dtype=np.int8)
    mask[:10, :10] = 100
    saved_map(tmp_path, "floor", faint)
    saved_map(tmp_path, "mask", mask)
    problem = tmp_path / "site.yaml"
    problem.write_text(
        "{map: floor.yaml, keepout: mask.yaml, occupied_threshold: 95,"
        " tasks: [{id: t, x: 3, y: 3}]}"
    )
    start(problem_file=problem)
    probe.wait_until_said("no wall at all", "from 95 up", "occupied_threshold, to 90 or less")
    wait_until_shown(probe, shown, mask // 100 * 99)
    probe.set_parameters({"occupied_threshold": 90})
    from_files = walled_cells() + mask // 100 * 99
    wait_until_shown(probe, shown, from_files)
    probe.wait(lambda: "no wall" not in probe.said(), "the problem to end")

    first, second = walled_cells(door=False), mask[::-1]
    probe.publish("map", grid(first))
    probe.publish("keepout_filter_mask", grid(second))
    wait_until_shown(probe, shown, first + second // 100 * 99)
    probe.set_parameters({"map_topic": "keepout_filter_mask", "keepout_topic": "map"})
    wait_until_shown(probe, shown, second + first // 100 * 99)
    probe.set_parameters({"map_topic": "", "keepout_topic": "elsewhere"})
    wait_until_shown(probe, shown, from_files)


def test_a_costmaps_updates_are_followed_until_its_topic_is_left(probe, start, shown, tmp_path):
    stand_ins.provide()
    from map_msgs.msg import OccupancyGridUpdate

    def update(value, *, x=50, y=80, width=1, height=20, frame="map"):
        size = {"x": x, "y": y, "width": width, "height": height}
        message = OccupancyGridUpdate(header=Header(frame_id=frame), data=[value] * 20, **size)
        probe.publish("costmap_updates", message)

    update(100, x=20)
    probe.publish("costmap", grid(walled_cells()))
    update(100)
    probe.repeat("robot_states", robot_state("a", 4, 1))
    blank = saved_map(tmp_path, "mask", np.zeros((1, 1)))
    start(map_topic="costmap", map_is_costmap=True, keepout_file=blank)
    wait_until_shown(probe, shown, walled_cells(door=False))
    probe.publish("tasks", tasks(task("east", 6, 1)))
    wait_for_reason(probe, "east", "no way")
    update(0)
    probe.wait_for_path("a", [(6, 1)])

    probe.wait(lambda: probe.awaited("allocation").routes[0].distance > 14, "the long way")
    plan = probe.awaited("allocation").plan
    update(60)
    for wrong, words in [
        ({"y": 81}, "does not fit the map of 100 by 100"),
        ({"width": 2}, "2 by 20 cells, but has 20 values"),
        ({"x": -1}, "from column -1"),
        ({"frame": "odom"}, "the frame is 'odom'"),
    ]:
        update(100, **wrong)
        probe.wait_until_said("map update: message ignored", words)
    assert probe.awaited("allocation").plan == plan
    assert np.array_equal(shown(), walled_cells())

    probe.set_parameters({"map_topic": ""})
    probe.wait_until_said("distances=straight lines")
    assert "ignored" not in probe.said()
    wait_until_shown(probe, shown, np.empty((0, 0)))
    probe.wait(lambda: probe.awaited("allocation").routes[0].distance == 2, "the straight way")


def test_updates_are_followed_after_the_clock_is_set_back(monkeypatch):
    stand_ins.provide()
    from map_msgs.msg import OccupancyGridUpdate

    from cmrta_ros.nodes.allocator import grid_source
    from cmrta_ros.nodes.common import subscriptions as subscriptions_module

    take, hour = subscriptions_module.take_undecoded, 3600 * 10**9

    def with_the_grid_an_hour_ahead(subscription, most):
        ahead = hour if subscription.msg_type is OccupancyGrid else 0
        return [(sent_at + ahead, data) for sent_at, data in take(subscription, most)]

    monkeypatch.setattr(subscriptions_module, "take_undecoded", with_the_grid_an_hour_ahead)
    # The module may have been imported before there was a map_msgs.
    monkeypatch.setattr(grid_source, "OccupancyGridUpdate", OccupancyGridUpdate)
    with RosHarness() as ros:
        subscriptions = subscriptions_module.Subscriptions(ros.node)
        context = NodeContext(ros.node, subscriptions, Alerts(), "map", {})
        source = grid_source.GridSource(context, "map", from_file=None, on_grid=list)
        source.subscribe("costmap", with_updates=True)
        publisher = ros.node.create_publisher(OccupancyGrid, "costmap", LATCHED)
        publisher.publish(grid(np.zeros((1, 1), dtype=np.int8)))
        ros.until(
            lambda: subscriptions.match_publishers() or subscriptions.deliver() or source.grid(),
            "a grid",
        )
        update = OccupancyGridUpdate(width=1, height=1, data=[100])
        ros.repeat(OccupancyGridUpdate, "costmap_updates", lambda: update)
        ros.until(lambda: subscriptions.deliver() or source.grid().cells[0, 0] == 100, "the update")


def test_a_chosen_topic_is_not_blamed_for_a_map_that_is_only_late(probe, start):
    probe.publish("robot2/map", grid(walled_cells()))
    start(map_topic="robot1/map")
    probe.wait_until_said("distances=straight lines")
    probe.wait_for_turns(3)
    assert "robot2/map" not in probe.said()
    probe.publish("tasks", tasks(task("t", 1, 1)))
    probe.wait_until_said("no map has come on", "/robot1/map yet", "nothing publishes there")
    assert "set map_topic" not in probe.said()
    probe.publish("robot1/map", grid(walled_cells()))
    probe.wait_until_said("distances=map")
    assert "no map" not in probe.said()
