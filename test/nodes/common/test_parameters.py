from dataclasses import dataclass

import pytest
from rclpy.parameter import Parameter
from support.ros_harness import RosHarness

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.parameter_group import ParameterGroup
from cmrta_ros.nodes.common.parameters import Parameters


@dataclass(frozen=True)
class Gripper:
    model: str = setting("basic", "what it is")
    low: float = setting(1.0, "its least force", 0, 10)
    high: float = setting(2.0, "its most force", 0, 10)
    tools: tuple[str, ...] = setting((), "what it can hold")

    def __post_init__(self):
        check_ranges(self)
        if self.low > self.high:
            raise InputError("low is above high")


GRIPPER = ParameterGroup(Gripper, "gripper.", mutable=("low", "high", "tools"))


def refuse_saws(gripper):
    if "saw" in gripper.tools:
        raise InputError("no saws here")


@pytest.fixture
def node():
    with RosHarness() as ros:
        yield ros.node


def change(node, **values):
    changes = [Parameter(f"gripper.{name}", value=value) for name, value in values.items()]
    return node.set_parameters_atomically(changes)


def test_values_are_taken_as_people_write_them(node):
    parameters = Parameters(node, refuse_saws)
    parameters.declare(GRIPPER, {"gripper.high": 5, "gripper.tools": "[pen, 'cup']"})
    assert parameters.get(GRIPPER) == Gripper(high=5.0, tools=("pen", "cup"))
    assert parameters.take_changes() == set()


def test_a_bad_first_value_declares_nothing(node):
    with pytest.raises(InputError, match=r"gripper\.low must be a number"):
        Parameters(node, refuse_saws).declare(GRIPPER, {"gripper.low": "weak"})
    assert not node.get_parameters_by_prefix("gripper")


def test_a_change_is_judged_with_its_group_and_taken_whole_or_not_at_all(node):
    parameters = Parameters(node, refuse_saws)
    parameters.declare(GRIPPER, {})
    assert change(node, low=3).reason == "low is above high"
    assert change(node, high=3, tools="saw").reason == "no saws here"
    assert change(node, low=None).reason == "gripper.low needs a value"
    assert not change(node, high=11).successful
    assert not change(node, model="other").successful
    assert (parameters.get(GRIPPER), parameters.take_changes()) == (Gripper(), set())

    assert change(node, low=3, high=4, tools="").successful
    assert parameters.get(GRIPPER) == Gripper(low=3.0, high=4.0)
    assert parameters.take_changes() == {"gripper.low", "gripper.high", "gripper.tools"}
    assert parameters.take_changes() == set()
