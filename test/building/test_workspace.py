"""What scripts/run rebuilds, and what runs inside it."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Checkout:
    """A copy of scripts/workspace.py in a tiny project, with a colcon that only counts its runs."""

    def __init__(self, root, monkeypatch):
        self.root = root
        self.write("scripts/workspace.py", (ROOT / "scripts/workspace.py").read_text())
        self.write("cmrta_ros/plain.py", "")
        self.write("cmrta_ros/hot.py", "# cython: language_level=3\n")
        self.write("msg/Task.msg", "string id\n")
        colcon = '#!/bin/sh\ncd "$(dirname "$0")/../.workspace"; mkdir -p build install\n'
        self.write("bin/colcon", colcon + "echo >> build/runs; [ ! -e ../fail ]\n").chmod(0o755)
        (root / ".workspace").mkdir()
        monkeypatch.setenv("PATH", f"{root / 'bin'}:{os.environ['PATH']}")
        spec = importlib.util.spec_from_file_location("workspace", root / "scripts/workspace.py")
        self.script = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.script)
        assert self.runs_since_clean() == 1
        os.utime(self.script.LAST_BUILD, (1000, 1000))

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def runs_since_clean(self, ros="/opt/ros/jazzy"):
        self.script.build(Path(ros))
        return len((self.script.BUILD / "runs").read_text())


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    return Checkout(tmp_path / "my project", monkeypatch)


@pytest.mark.parametrize(
    ("name", "text", "runs"),
    [
        ("cmrta_ros/plain.py", "x = 1", 1),
        ("docs/page.md", "words", 1),
        ("cmrta_ros/new.py", "", 2),
        ("cmrta_ros/plain.py", "# cython: language_level=3\n", 2),
        ("cmrta_ros/hot.py", "# cython: language_level=3\nx = 1", 2),
        ("cmrta_ros/hot.py", "x = 1", 2),
        ("cmrta_ros/hot.pxd", "", 2),
        ("msg/Task.msg", "string name\n", 2),
    ],
)
def test_only_a_change_to_what_is_built_starts_a_build(checkout, name, text, runs):
    checkout.write(name, text)
    assert checkout.runs_since_clean() == runs
    assert checkout.runs_since_clean() == runs


def test_a_change_with_an_old_date_or_another_ros_is_built_from_scratch(checkout):
    leftover = checkout.write(".workspace/build/leftover", "")
    os.utime(checkout.write("cmrta_ros/hot.py", "# cython: boundscheck=False\n"), (10, 10))
    checkout.runs_since_clean()
    assert not leftover.exists()
    leftover.touch()
    checkout.runs_since_clean("/opt/ros/kilted")
    assert not leftover.exists()


def test_a_failed_build_is_not_taken_for_the_one_before_it(checkout):
    checkout.write("msg/Task.msg", "nonsense")
    failure = checkout.write("fail", "")
    with pytest.raises(checkout.script.SetupError):
        checkout.runs_since_clean()
    failure.unlink()
    checkout.write("msg/Task.msg", "string id\n")
    assert checkout.runs_since_clean() == 3


def test_the_built_package_hides_the_sources_even_in_the_projects_root():
    program = "import cmrta_ros.msg, cmrta_ros.swarm.fronts as hot; print(hot.__file__)"
    path = f"{ROOT / 'scripts/site'}:{os.environ.get('PYTHONPATH', '')}"
    found = subprocess.check_output(
        [sys.executable, "-c", program], cwd=ROOT, env={**os.environ, "PYTHONPATH": path}, text=True
    )
    assert found.strip().endswith(".so")
    assert not Path(found).is_relative_to(ROOT / "cmrta_ros")
