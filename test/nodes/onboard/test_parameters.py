import math
import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from sensor_msgs.msg import BatteryState

from cmrta_ros.model import InputError
from cmrta_ros.nodes.onboard.battery import charge_of
from cmrta_ros.nodes.onboard.settings import FollowerSettings

ROOT = Path(__file__).parents[3]
DEFAULTS = {field.name: field.default for field in fields(FollowerSettings)}


def test_the_config_file_has_every_parameter_at_its_default():
    text = (ROOT / "config/follower.yaml").read_text()
    lists = {name for name, default in DEFAULTS.items() if default == ()}
    assert set(re.findall(r"^ +# (\w+): \[", text, re.MULTILINE)) == lists
    others = {name: default for name, default in DEFAULTS.items() if name not in lists}
    assert yaml.safe_load(text)["/**"]["ros__parameters"] == others


def test_the_manual_names_every_parameter():
    text = (ROOT / "docs/follower.md").read_text()
    assert [name for name in DEFAULTS if f"`{name}`" not in text] == []


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("driver", "fast", "driver must be 'nav2' or 'direct', not 'fast'"),
        ("rate", 0.0, "rate"),
        ("speed", "high", "speed must be a number"),
        ("odom_topic", "my odom", "odom_topic"),
        ("robot", "2fast", "'2fast' is illegal"),
        ("start", [1.0], "start must be"),
        ("pose_timeout", ".nan", "pose_timeout"),
    ],
)
def test_a_bad_parameter_ends_the_node_with_a_message(world, name, value, complaint):
    follower = world.start("follower", "robot1", **{name: value})
    assert follower.wait() == 2
    assert complaint in follower.output
    assert "Traceback" not in follower.output


def test_what_the_robot_can_do_follows_its_battery_and_its_parameters(world, allocator):
    world.repeat(BatteryState, "robot1/battery_state", lambda: BatteryState(percentage=0.5))
    world.start("follower", "robot1", driver="direct", full_range=1000, capabilities="[arm, lamp]")
    state = allocator.state(lambda state: state.range >= 0)
    assert (state.range, state.capabilities) == (pytest.approx(400), ["arm", "lamp"])

    client = world.node.create_client(SetParameters, "robot1/follower/set_parameters")
    world.until(client.service_is_ready, "the parameter service")
    changes = {"capacity": 4, "available": False, "battery_reserve": 2.0, "driver": "nav2"}
    parameters = [
        Parameter(name, value=value).to_parameter_msg() for name, value in changes.items()
    ]
    answer = client.call_async(SetParameters.Request(parameters=parameters))
    world.until(answer.done, "the answer")
    assert [result.successful for result in answer.result().results] == [True, True, False, False]
    assert allocator.state(lambda state: not state.available).capacity == 4


def test_a_battery_without_a_percentage_is_read_by_its_charge():
    assert charge_of(BatteryState(percentage=math.nan, charge=1.0, capacity=4.0)) == 0.25


@pytest.mark.parametrize("percentage", [math.nan, -0.1, 80.0])
def test_a_charge_that_is_no_share_is_refused(percentage):
    with pytest.raises(InputError, match="from 0 to 1"):
        charge_of(BatteryState(percentage=percentage))
