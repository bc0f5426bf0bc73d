import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml
from sensor_msgs.msg import BatteryState
from support.simulated_base import SimulatedBase

from cmrta_ros.model import Pose
from cmrta_ros.nodes.follower.settings import FollowerSettings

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
def test_a_bad_parameter_ends_the_node_with_a_message(ros, name, value, complaint):
    follower = ros.start("follower", "robot1", **{name: value})
    assert follower.wait() == 2
    assert complaint in follower.output
    assert "Traceback" not in follower.output


def test_what_the_robot_can_do_follows_its_battery_and_its_parameters(ros, allocator):
    SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))
    ros.start("follower", "robot1", driver="direct", full_range=1000, capabilities="[arm, lamp]")
    unknown = allocator.state(
        lambda state: "nothing has come on" in state.reason and state.localized
    )
    assert (unknown.available, unknown.range) == (False, 0)
    ros.repeat(BatteryState, "robot1/battery_state", lambda: BatteryState(percentage=50.0))
    refused = allocator.state(lambda state: "set battery_scale" in state.reason)
    assert (refused.available, refused.range) == (False, 0)
    assert ros.set_parameters("robot1/follower", battery_scale=100) == [True]
    state = allocator.state(lambda state: state.available)
    assert (state.range, state.capabilities) == (pytest.approx(400), ["arm", "lamp"])

    changes = {"capacity": 4, "available": False, "battery_reserve": 2.0, "driver": "nav2"}
    assert ros.set_parameters("robot1/follower", **changes) == [True, True, False, False]
    assert allocator.state(lambda state: not state.available).capacity == 4
