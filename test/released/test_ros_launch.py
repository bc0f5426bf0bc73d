"""The arguments of the launch files."""

import ast
import runpy
import sys
from pathlib import Path
from unittest import mock

import pytest
from ament_index_python.packages import get_package_share_path

import cmrta_ros.nodes
from released import breaks, recorded


def arguments_of(name):
    """Return each argument's default, or None. launch is mocked, as not every machine has it."""
    share = get_package_share_path("cmrta_ros")
    sources = [share / "launch" / name, *Path(cmrta_ros.nodes.__file__).parent.glob("launch*.py")]
    imports = (n for source in sources for n in ast.walk(ast.parse(source.read_text())))
    modules = {n.module for n in imports if isinstance(n, ast.ImportFrom)}
    launch = mock.MagicMock()
    ours = [f"cmrta_ros.nodes.{source.stem}" for source in sources[1:]]
    with pytest.MonkeyPatch.context() as patch:
        for module in (module for module in modules if module.startswith("launch")):
            patch.setitem(sys.modules, module, launch)
        # Our own launch helpers must be imported under the mock, and must not outlive it.
        for module in ours:
            patch.delitem(sys.modules, module, raising=False)
        try:
            runpy.run_path(str(sources[0]))["generate_launch_description"]()
        finally:
            for module in ours:
                sys.modules.pop(module, None)
    calls = launch.DeclareLaunchArgument.call_args_list
    defaults = {call.args[0]: call.kwargs.get("default_value") for call in calls}
    return {name: text and text.replace(str(share), "SHARE") for name, text in defaults.items()}


@pytest.mark.parametrize("name", recorded("launch.json"))
def test_a_launch_file_has_the_same_arguments_and_requires_no_other(name):
    old, new = recorded("launch.json")[name], arguments_of(name)
    assert breaks(old, new) == []
    assert [argument for argument in new.keys() - old.keys() if new[argument] is None] == []
