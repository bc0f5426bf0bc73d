import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml
from sensor_msgs.msg import BatteryState
from support.simulated_base import SimulatedBase

from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_from_message
from cmrta_ros.nodes.follower.settings import FollowerSettings
from cmrta_ros.protocol import EXTENSIONS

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


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"work_operations": ("pickup", "dropoff")}, "needs a work_action"),
        ({"work_action": "w", "work_operations": ("lift",)}, "'lift', which is none of task, "),
        ({"work_action": "w", "work_operations": ("pickup",)}, "both pickup and dropoff"),
        ({"work_action": "w", "work_operations": ("undock",)}, "both dock and undock"),
        ({"work_action": "w", "work_operations": ("dock", "undock"), "dock_action": "d"}, "choose"),
        ({"capacity": 3, "full_capacity": 2}, "over its full_capacity of 2"),
        ({"traffic_margin": 0.01}, "traffic_margin must be at least 0.08"),
        ({"charge_rate": 1e-300}, "charge_rate must be at least"),
    ],
)
def test_parameters_that_do_not_fit_together_are_refused(values, complaint):
    with pytest.raises(InputError, match=complaint):
        FollowerSettings(**values)


def test_a_work_server_is_offered_only_the_operations_that_it_is_said_to_know():
    assert FollowerSettings().understands == EXTENSIONS
    old = FollowerSettings(work_action="w")
    assert (old.understands, old.delegated_operations) == ({"permit", "charge"}, ["task"])
    new = FollowerSettings(work_action="w", work_operations=("unload",))
    assert new.understands == {"permit", "charge", "unload"}
    assert new.delegated_operations == ["task", "unload"]


@pytest.mark.parametrize(
    ("capacity", "full_capacity", "before", "after"),
    [(-1, -1, None, None), (4, -1, 3, 3), (-1, 6, 5, 5), (4, 6, 3, 5), (0, 0, 0, 0)],
)
def test_an_unload_gives_the_robot_its_full_capacity(capacity, full_capacity, before, after):
    settings = FollowerSettings(capacity=capacity, full_capacity=full_capacity)
    assert [settings.capacity_after(1, has_unloaded=h) for h in (False, True)] == [before, after]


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
    received = robot_state_from_message(state)
    assert (received.state_of_charge, received.profile.full_range) == (0.5, 1000)

    changes = {"capacity": 4, "available": False, "battery_reserve": 2.0, "driver": "nav2"}
    assert ros.set_parameters("robot1/follower", **changes) == [True, True, False, False]
    assert allocator.state(lambda state: not state.available).capacity == 4
