"""docs/ros.md and config/allocator.yaml, against a running node."""

import re
from pathlib import Path

import yaml
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from support import stand_ins

from cmrta_ros.nodes.allocator.settings import PARAMETERS

ROOT = Path(__file__).parents[3]
REFERENCE = (ROOT / "docs/ros.md").read_text()
OF_EVERY_NODE = {"use_sim_time", "start_type_description_service"}


def table(heading):
    """The rows under a heading, by their first cell."""
    section = REFERENCE.split(f"## {heading}\n")[1].split("\n#")[0]
    rows = [line.replace("`", "").split("|")[1:-1] for line in re.findall(r"(?m)^\| `.*", section)]
    return {row[0].strip().replace("<robot>", "r"): [c.strip() for c in row[1:]] for row in rows}


def test_the_reference_has_the_nodes_parameters_and_topics(probe, start):
    stand_ins.provide()
    start(["--params-file", ROOT / "config/allocator.yaml"], robots="r")
    probe.wait_until_said("no pose from r")
    assert "parameter " not in probe.said()
    names = probe.call("allocator/list_parameters", ListParameters).result.names
    names = [name for name in names if name not in OF_EVERY_NODE]
    described = probe.call("allocator/describe_parameters", DescribeParameters, names=names)
    values = probe.call("allocator/get_parameters", GetParameters, names=names).values
    documented = table("Parameters")
    assert documented.keys() == set(names)
    for descriptor, value in zip(described.descriptors, values, strict=True):
        default, limits, meaning = documented[descriptor.name]
        assert meaning == descriptor.description
        if descriptor.name != "robots":
            assert yaml.safe_load(default) == parameter_value_to_python(value)
        ranges = [*descriptor.floating_point_range, *descriptor.integer_range]
        stated = [f"{r.from_value:g} to {r.to_value:g}" for r in ranges]
        assert limits == "".join(stated or ["start only"] * descriptor.read_only)

    node, namespace = probe.node, probe.node.get_namespace()
    for heading, ask in [
        ("Inputs", node.get_subscriber_names_and_types_by_node),
        ("Outputs", node.get_publisher_names_and_types_by_node),
        ("Services", node.get_service_names_and_types_by_node),
    ]:

        def found(ask=ask):
            return {
                name.removeprefix(f"{namespace}/"): re.sub("/(msg|srv)/", "/", kinds[0])
                for name, kinds in ask("allocator", namespace)
                if not re.search("/rosout|/parameter_events|/allocator/|/_action/", name)
            }

        wanted = {name: row[0] for name, row in table(heading).items()}
        probe.wait(lambda f=found, w=wanted: len(f()) >= len(w), "the whole graph")
        # Where map_msgs is not installed, its message comes from a package of stand-ins.
        assert {n: k.replace("stand_in_msgs", "map_msgs") for n, k in found().items()} == wanted

    # The longest legal name here leaves no room for the topic of its updates.
    longest = "m" * (246 - len(namespace))
    taken = {*table("Inputs"), *table("Outputs"), "/clock", "/rosout", "allocate/_action/status"}
    for name in (*taken - {"map", "map_updates"}, longest):
        assert "map_topic" in probe.try_parameters({"map_topic": name}).reason, name
    probe.set_parameters({"map_topic": "keepout_filter_mask", "keepout_topic": "map"})
    probe.set_parameters({"keepout_topic": longest})
    probe.wait_for_turns()


def test_the_example_file_has_every_parameter_at_its_default():
    given = yaml.safe_load((ROOT / "config/allocator.yaml").read_text())["/**"]["ros__parameters"]
    given |= {f"paper.{name}": value for name, value in given.pop("paper").items()}
    defaults = {
        name: "" if item.default == () else item.default for name, item in PARAMETERS.items()
    }
    assert given == defaults


def test_the_reference_names_every_message():
    for path in [*ROOT.glob("msg/*"), *ROOT.glob("srv/*"), *ROOT.glob("action/*")]:
        assert f"(../{path.relative_to(ROOT)})" in REFERENCE
