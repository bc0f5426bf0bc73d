import importlib.util
import os
import signal
from fnmatch import fnmatch
from pathlib import Path

import pytest

pytest_plugins = ["support.parallel"]

IN_CI = bool(os.environ.get("CI"))
NEED_ROS = [
    *("integration/*", "launching/*", "nodes/*", "released/test_ros_*"),
    *("sim/gazebo/*", "sim/ros/*", "sim/test_demo.py", "building/test_workspace.py"),
]

# After a plain pip install there are no messages, and the rest can still be tested.
collect_ignore_glob = [] if IN_CI or importlib.util.find_spec("cmrta_ros.msg") else NEED_ROS


def pytest_configure():
    """A shell starts background jobs deaf to Ctrl-C, which the tests' processes would inherit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_report_header():
    return [f"left out, for want of a built ROS package: {name}" for name in collect_ignore_glob]


def pytest_itemcollected(item):
    if any(fnmatch(item.nodeid, f"test/{pattern}") for pattern in NEED_ROS):
        item.add_marker(pytest.mark.real_time)


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makemodule(module_path, parent):
    """Keep launch_testing to its own files. With it, one module that skips would skip them all."""
    if module_path.parent.name != "launching":
        return pytest.Module.from_parent(parent, path=module_path)
    return None


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _refuse_skip_in_ci((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _refuse_skip_in_ci((yield).get_result())


def _refuse_skip_in_ci(report):
    """CI installs all that tests need, except launch, which no package registry has."""
    is_excused = "launching/" in report.nodeid or hasattr(report, "wasxfail")
    if IN_CI and report.skipped and not is_excused:
        report.outcome, report.longrepr = "failed", f"nothing may skip in CI: {report.longrepr}"


@pytest.fixture(scope="session")
def data_folder():
    """The public instances and maps. A CMRTA_DATA that is set but wrong fails, and never skips."""
    folder = os.environ.get("CMRTA_DATA")
    if not folder:
        pytest.skip(
            "set CMRTA_DATA to the public data, from github.com/pengfeihe-angers/mils (mtsp/), "
            "github.com/mastqe/tsplib (tsplib/) and Nav2's nav2_bringup/maps (maps/)"
        )
    assert Path(folder).is_dir(), f"CMRTA_DATA names {folder}, which is not a folder"
    return Path(folder).resolve()
