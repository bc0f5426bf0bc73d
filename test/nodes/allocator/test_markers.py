"""The markers, and config/fleet.rviz against a running allocator. RViz itself is not run."""

from pathlib import Path

import yaml
from geometry_msgs.msg import Point, PointStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header
from support.missions import give, job, record, walled_cells, world_with
from support.probe import grid, robot_state
from visualization_msgs.msg import Marker, MarkerArray

from cmrta_ros.mission import TaskState, commands
from cmrta_ros.nodes.allocator.markers import STATE_COLOURS, markers_message

RVIZ = yaml.safe_load((Path(__file__).parents[3] / "config/fleet.rviz").read_text())
MANAGER = RVIZ["Visualization Manager"]
KINDS = {"rviz_default_plugins/Map": OccupancyGrid, "rviz_default_plugins/MarkerArray": MarkerArray}


def qos_of(topic):
    return QoSProfile(
        depth=topic["Depth"],
        durability=DurabilityPolicy[topic["Durability Policy"].upper().replace(" ", "_")],
        reliability=ReliabilityPolicy[topic["Reliability Policy"].upper().replace(" ", "_")],
    )


def test_a_load_that_is_taken_back_is_drawn_where_it_now_goes():
    world = world_with((0, 0))
    give(world, job("t", 2, load=1, dropoff=(30, 0)))
    world.run_until(lambda: record(world, "t").is_on_board)
    world.run(10)
    world.mission.apply(commands.CancelTasks(["t"]))
    drawn = {m.ns: m for m in markers_message(world.mission.view(), Header()).markers}
    assert (drawn["labels"].pose.position.x, drawn["dropoffs"].points[0].x) == (2, 2)


def test_each_display_gets_its_messages_and_a_click_adds_a_target(probe, start):
    frame, shown = MANAGER["Global Options"]["Fixed Frame"], {}
    cells = walled_cells()
    cells[99, 99] = -1
    probe.publish("map", grid(cells))
    probe.repeat("robot_states", robot_state("r", 4, 1))
    start(unknown_is_free=True)
    probe.wait_until_said("distances=map", "robots=1")
    for display in (display for display in MANAGER["Displays"] if "Topic" in display):
        probe.node.create_subscription(
            KINDS[display["Class"]],
            display["Topic"]["Value"],
            lambda message, name=display["Name"]: shown.update({name: message}),
            qos_of(display["Topic"]),
        )
    (tool,) = (tool["Topic"] for tool in MANAGER["Tools"] if "PublishPoint" in tool["Class"])
    mouse = probe.publisher(tool["Value"], PointStamped, qos_of(tool))
    probe.wait(lambda: mouse.get_subscription_count() >= 2, "discovery")
    probe.wait_for_turns(1)
    for x, y in [(6.0, 1.0), (50.0, 50.0)]:
        mouse.publish(PointStamped(header=Header(frame_id=frame), point=Point(x=x, y=y)))

    def drawn():
        arrays = [message for message in shown.values() if isinstance(message, MarkerArray)]
        return {m.ns: m for array in arrays for m in array.markers if m.action == Marker.ADD}

    def colours():
        return [(round(c.r, 3), round(c.g, 3)) for c in drawn().get("targets", Marker()).colors]

    wanted = [
        (STATE_COLOURS[s].r, STATE_COLOURS[s].g) for s in (TaskState.ASSIGNED, TaskState.UNASSIGNED)
    ]
    probe.wait(lambda: len(shown) == 3 and "route/r" in drawn(), "every display")
    probe.wait(lambda: colours() == wanted, "the colours of the two states")
    assert max(point.y for point in drawn()["route/r"].points) > 8
    assert (drawn()["r"].pose.position.x, drawn()["r"].color) == (4, drawn()["route/r"].color)
    assert list(shown["Map"].data) == walled_cells().ravel().tolist()
    assert {m.header.frame_id for m in [shown["Map"], *drawn().values()]} == {frame}


def test_without_a_map_there_is_a_floor_to_click_on(probe, start):
    """Publish Point reads the depth of what is drawn under the pointer, and of nothing else."""

    def floor_under(x, y):
        latest = probe.latest("markers")
        return [
            marker
            for marker in (latest.markers if latest else ())
            if marker.type == Marker.CUBE and marker.color.a == 1
            if abs(marker.pose.position.x - x) + 20 < marker.scale.x / 2
            if abs(marker.pose.position.y - y) + 20 < marker.scale.y / 2
        ]

    start()
    view = MANAGER["Views"]["Current"]
    [floor] = probe.wait(lambda: floor_under(view["X"], view["Y"]), "a floor in the first view")
    assert floor.pose.position.z + floor.scale.z / 2 < 0
    probe.repeat("robot_states", robot_state("r", 500, -300))
    probe.wait(lambda: floor_under(500, -300), "a floor round the robot")
    probe.publish("map", grid(walled_cells()))
    probe.wait(lambda: not floor_under(500, -300), "the map to take its place")
