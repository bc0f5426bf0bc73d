"""What the package imports, against what it asks rosdep for."""

import ast
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

ROOT = Path(__file__).parents[2]
ROSDEP_KEYS = {
    "PIL": "python3-pil",
    "tf2_ros": "tf2_ros_py",
    **{
        name: f"python3-{name}"
        for name in ("aiohttp", "matplotlib", "numpy", "scipy", "tqdm", "yaml")
    },
}
# Only modules that are compiled import Cython, and the compiler takes those imports away.
NOT_INSTALLED = {"cmrta_ros", "cython", *sys.stdlib_module_names}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def unconditional_dependencies():
    """Return the tag and the key of each dependency that a plain `rosdep install` brings."""
    package = ElementTree.parse(ROOT / "package.xml").getroot()
    return [(e.tag, e.text) for e in package if e.tag.endswith("depend") and not e.get("condition")]


def test_every_import_is_declared_in_package_xml():
    declared = {k for tag, k in unconditional_dependencies() if tag in ("depend", "exec_depend")}
    needed = {
        ROSDEP_KEYS.get(name, name): str(path.relative_to(ROOT))
        for folder in ("cmrta_ros", "launch")
        for path in (ROOT / folder).rglob("*.py")
        for name in set(imports_of(path)) - NOT_INSTALLED
    }
    assert {"rclpy", "launch", "python3-numpy"} <= needed.keys()
    assert {key: path for key, path in needed.items() if key not in declared} == {}


def test_a_plain_rosdep_install_brings_no_simulator_or_viewer_to_a_robot():
    heavy = ("gz", "gazebo", "rviz", "nav2_bringup")
    assert [key for _, key in unconditional_dependencies() if any(w in key for w in heavy)] == []
