"""What the launch files make of their arguments. test/launching has them under `launch` itself."""

from pathlib import Path

import pytest
import rclpy
from rclpy.signals import SignalHandlerOptions
from support.processes import keep_ros_on_this_host

from cmrta_ros.model import InputError
from cmrta_ros.nodes.launch_arguments import PARAMETERS, read_arguments

CONFIG = Path(__file__).parents[2] / "config"


def read(executable, inherited=(), **passed):
    """Mix the arguments as launch does: declared ones are empty, and an includer's are there."""
    arguments = dict.fromkeys([*PARAMETERS[executable], "namespace", "use_sim_time"], "")
    arguments |= {"params_file": str(CONFIG / f"{executable}.yaml")}
    arguments |= {"robots": "robot1"} if executable == "follower" else {}
    return read_arguments(executable, arguments | dict(inherited) | passed, passed)


def as_a_node_sees(launch, executable, tmp_path):
    keep_ros_on_this_host()
    overrides, context = tmp_path / "overrides.yaml", rclpy.Context()
    overrides.write_bytes(launch.overrides().encode())
    files = ["--params-file", str(launch.params_file), "--params-file", str(overrides)]
    rclpy.init(
        args=["--ros-args", *files], context=context, signal_handler_options=SignalHandlerOptions.NO
    )
    node = rclpy.create_node(
        executable,
        namespace=launch.namespaces[0],
        context=context,
        automatically_declare_parameters_from_overrides=True,
    )
    values = {name: p.value for name, p in node.get_parameters_by_prefix("").items()}
    node.destroy_node()
    context.shutdown()
    return values


@pytest.mark.parametrize("executable", PARAMETERS)
def test_every_parameter_reaches_the_node_with_its_type(executable, tmp_path):
    samples = {float: ("2", 2.0), int: ("7", 7), str: ("1e3", "1e3"), tuple: ("y", "y")}
    given = {
        name: samples.get(type(item.default), (str(not item.default), not item.default))
        for name, item in PARAMETERS[executable].items()
    }
    if executable == "allocator":
        given |= {"robot.a.range": ("1e-7", 1e-7), "robot.a.start": ("[1, 2]", "[1, 2]")}
        given |= {"map_topic": ('""', ""), "map_file": ('Büro "2": a.yaml',) * 2}
    launch = read(executable, **{name: text for name, (text, _) in given.items()})
    seen = as_a_node_sees(launch, executable, tmp_path)
    assert {n: repr(seen[n]) for n in given} == {n: repr(value) for n, (_, value) in given.items()}
    assert launch.warnings == launch.notes == []


@pytest.mark.parametrize(
    "text",
    [
        "/site/allocator: FIRST\n/**: SECOND",
        "/**: FIRST\n/*/allocator: SECOND",
        "/**: FIRST\nsite: {allocator: SECOND}",
    ],
)
def test_an_argument_outranks_every_section_of_the_file(text, tmp_path):
    text = text.replace("FIRST", "{ros__parameters: {seed: 1}}")
    text = text.replace("SECOND", "{ros__parameters: {seed: 2, speed: 3}}")
    (tmp_path / "site.yaml").write_text(text)
    launch = read("allocator", namespace="site", params_file=f"{tmp_path}/site.yaml", seed="9")
    seen = as_a_node_sees(launch, "allocator", tmp_path)
    assert (seen["seed"], seen["speed"]) == (9, 3)


@pytest.mark.parametrize(
    ("executable", "name", "hint"),
    [
        ("allocator", "balanse", "is balance"),
        ("allocator", "map", "is map_file"),
        ("allocator", "param_file", "is params_file"),
        ("allocator", "paper.alfa", "is paper.alpha"),
        ("allocator", "robot.a.sped", "is robot.a.speed"),
        ("allocator", "robots.a.speed", "is robot.a.speed"),
        ("allocator", "driver", "the follower's"),
        ("follower", "drive", "is driver"),
        ("follower", "balance", "the allocator's"),
    ],
)
def test_an_unknown_argument_is_named_with_the_nearest(executable, name, hint):
    launch = read(executable, **{name: "1", "launch-prefix": "nice"})
    [warning] = launch.warnings
    assert repr(name) in warning
    assert warning.endswith(hint)
    assert launch.parameters == {}


def test_an_including_files_own_arguments_are_left_alone():
    own = {"world": "depot", "robot": "waffle", "global_params": [("a", 1)]}
    launch = read("follower", own | {"use_sim_time": "True", "driver": "direct"}, speed="0.3")
    assert launch.parameters == {"use_sim_time": True, "driver": "direct", "speed": 0.3}
    assert launch.warnings == []
    assert [note.split()[0] for note in launch.notes] == ["robot"]


@pytest.mark.parametrize(
    ("executable", "arguments", "words"),
    [
        ("allocator", {"balance": "high"}, "balance must be a number, not 'high'"),
        ("allocator", {"seed": "1.5"}, "seed must be a whole number"),
        ("allocator", {"seed": "1e30"}, "seed is too large"),
        ("allocator", {"use_sim_time": "1"}, "use_sim_time must be true or false"),
        ("allocator", {"params_file": "absent.yaml"}, "is not a file"),
        ("allocator", {"params_file": __file__}, "cannot be read"),
        ("follower", {"robots": "a,a"}, "used 2 times"),
        ("follower", {"robots": ""}, "illegal"),
        ("follower", {"robots": "a,b", "robot": "c"}, "several followers one name"),
    ],
)
def test_an_unusable_value_stops_the_launch(executable, arguments, words):
    with pytest.raises(InputError, match=words):
        read(executable, **arguments)


@pytest.mark.parametrize(
    ("robot", "section", "is_typo"),
    [
        ("robot1", "robto1", True),
        ("robot1", "robot_1", True),
        ("picker", "Picker", True),
        ("robot1", "robot1", False),
        ("robot1", "robot2", False),
        ("cart_a", "cart_b", False),
        ("picker", "tug", False),
    ],
)
def test_a_followers_section_with_nearly_its_name_draws_a_warning(
    robot, section, is_typo, tmp_path
):
    file = tmp_path / "site.yaml"
    file.write_text(f"/site/{section}/follower: {{ros__parameters: {{speed: 0.2}}}}")
    launch = read("follower", namespace="/site/", robots=f"{robot}, x", params_file=str(file))
    assert launch.namespaces == [f"/site/{robot}", "/site/x"]
    assert [repr(section) in warning for warning in launch.warnings] == [True] * is_typo
