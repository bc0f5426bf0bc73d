"""The running nodes, as the rest of a ROS graph sees them."""

import re

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from support import stand_ins
from support.probe import LATCHED
from support.ros_harness import RosHarness

from cmrta_ros import msg
from released import breaks, recorded

# By namespace: the executable, and the parameters that it is given.
NODES = {
    "fleet": ("allocator", {"robots": "a"}),
    "site/with_nav2": ("follower", {"work_action": "work"}),
    "site/direct": ("follower", {"driver": "direct"}),
    "site/stamped": ("follower", {"driver": "direct", "stamped_cmd_vel": True}),
}
# These come with rclpy, and differ between distributions.
OF_RCLPY = ("rcl_interfaces/", "type_description_interfaces/", "start_type_description_service")


@pytest.fixture(scope="module")
def world():
    stand_ins.provide()
    with RosHarness("/released") as world:
        world.listen(Twist, "site/direct/cmd_vel")
        world.listen(TwistStamped, "site/stamped/cmd_vel")
        # An input is heard latched only once somebody offers it so.
        for kind, topic in (
            (OccupancyGrid, "fleet/map"),
            (msg.TaskArray, "fleet/tasks"),
            (msg.Route, "site/direct/route"),
        ):
            world.node.create_publisher(kind, topic, LATCHED)
        for namespace, (executable, parameters) in NODES.items():
            world.start(executable, namespace, **parameters)
        yield world


def call(world, kind, service, **request):
    client = world.node.create_client(kind, service)
    world.until(client.service_is_ready, service)
    future = client.call_async(kind.Request(**request))
    world.until(future.done, f"{service} to answer")
    return future.result()


def parameters_of(world, namespace):
    node = f"{namespace}/{NODES[namespace][0]}"
    names = call(world, ListParameters, f"{node}/list_parameters").result.names
    values = call(world, GetParameters, f"{node}/get_parameters", names=names).values
    kinds = call(world, DescribeParameters, f"{node}/describe_parameters", names=names).descriptors
    return {
        name: {
            "value": parameter_value_to_python(value),
            **({} if kind.read_only else {"can change": True}),
        }
        for name, value, kind in zip(names, values, kinds, strict=True)
        if name not in OF_RCLPY
    }


def endpoints_of(world, namespace):
    """Return a line for each publisher, subscription, service and client. Actions are of these."""
    node, owner = world.node, (NODES[namespace][0], f"{world.namespace}/{namespace}")
    lines = set()
    for role, topics_of, endpoints_on in (
        (
            "publishes",
            node.get_publisher_names_and_types_by_node,
            node.get_publishers_info_by_topic,
        ),
        (
            "hears",
            node.get_subscriber_names_and_types_by_node,
            node.get_subscriptions_info_by_topic,
        ),
    ):
        lines |= {
            f"{role} {topic} {end.topic_type} "
            f"{end.qos_profile.reliability.name} {end.qos_profile.durability.name}"
            for topic, _ in topics_of(*owner)
            for end in endpoints_on(topic)
            if (end.node_name, end.node_namespace) == owner
        }
    for role, services_of in (
        ("serves", node.get_service_names_and_types_by_node),
        ("calls", node.get_client_names_and_types_by_node),
    ):
        lines |= {f"{role} {name} {kind}" for name, kinds in services_of(*owner) for kind in kinds}
    ours = (line for line in lines if not any(word in line for word in OF_RCLPY))
    # The stand-ins for Nav2's and TF's types are in a package of another name.
    return {re.sub(r" (stand_in|nav2|tf2)_msgs/", " ", line) for line in ours}


@pytest.mark.parametrize("namespace", NODES)
def test_a_node_has_the_same_parameters_topics_services_and_actions(world, namespace):
    old = recorded("nodes.json")[namespace]
    assert breaks(old["parameters"], parameters_of(world, namespace)) == []
    wanted, node = set(old["endpoints"]), (NODES[namespace][0], f"{world.namespace}/{namespace}")
    world.until(lambda: node in world.node.get_node_names_and_namespaces(), "the node")
    try:
        world.until(lambda: wanted <= endpoints_of(world, namespace), "all to be discovered")
    except AssertionError:
        pytest.fail(f"gone: {sorted(wanted - endpoints_of(world, namespace))}")
