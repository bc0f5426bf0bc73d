"""The Python distribution, which needs no ROS."""

import json
import os
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
import zipfile
from pathlib import Path

import pytest

from cmrta_ros.common.version import VERSION

ROOT = Path(__file__).parents[2]
DIRECTIVE = "# cython: language_level=3\n"


def copy_of_the_project(folder):
    for name in ("setup.py", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.mark.slow
def test_a_wheel_built_from_the_sdist_is_compiled_and_runs_anywhere(tmp_path):
    pytest.importorskip("build.env", reason="needs the package build")
    source = copy_of_the_project(tmp_path)
    litter = shutil.ignore_patterns("*.so", "__pycache__")
    shutil.copytree(ROOT / "cmrta_ros", source / "cmrta_ros", ignore=litter)
    bare = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    build = [sys.executable, "-m", "build", "--no-isolation"]
    cython = os.environ.get("CMRTA_OLDEST_CYTHON", "")
    compiler = tmp_path / "cc"
    # The last flag wins, and optimising would only make this test slow.
    compiler.write_text('#!/bin/sh\nexec cc "$@" -O0\n')
    compiler.chmod(0o755)
    subprocess.run(
        build, cwd=source, env={**bare, "PYTHONPATH": cython, "CC": compiler}, check=True
    )

    site = tmp_path / "site"
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    page = ROOT / "cmrta_ros/console/page"
    assert [p for p in page.rglob("*") if not (site / p.relative_to(ROOT)).exists()] == []
    marked = [path for path in site.rglob("*.py") if path.read_text().startswith("# cython:")]
    assert marked
    assert [path for path in marked if not any(path.parent.glob(f"{path.stem}.*.so"))] == []

    without_ros = (
        "import sys; sys.modules['rclpy'] = None; from importlib.metadata import entry_points; "
        "sys.exit(entry_points(group='console_scripts')['cmrta'].load()())"
    )
    arguments = ["solve", ROOT / "examples/mixed_fleet.yaml", "--iterations", "2", "--json"]
    answer = subprocess.check_output(
        [sys.executable, "-c", without_ros, *arguments], cwd="/", env={**bare, "PYTHONPATH": site}
    )
    assert json.loads(answer)["front"][0]["unassigned"] == []


def test_a_module_that_is_no_longer_compiled_leaves_nothing_that_hides_it(tmp_path):
    module = copy_of_the_project(tmp_path) / "cmrta_ros/hot.py"
    module.parent.mkdir()
    module.with_name("__init__.py").touch()

    def built_from(text):
        module.write_text(text)
        command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
        subprocess.run(command, cwd=tmp_path, check=True)
        return list(module.parent.glob("*.so"))

    assert built_from(DIRECTIVE)
    assert not built_from("")


def test_the_oldest_cython_has_only_our_own_functions_optimised_and_compiles_them_once(tmp_path):
    if not (cython := os.environ.get("CMRTA_OLDEST_CYTHON")):
        pytest.skip("needs CMRTA_OLDEST_CYTHON")
    module = copy_of_the_project(tmp_path) / "cmrta_ros/hot.py"
    module.parent.mkdir()
    module.with_name("__init__.py").touch()
    module.write_text(f"{DIRECTIVE}def first(values):\n    return values[0]\n")
    module.with_suffix(".pxd").write_text("cdef double first(double[::1] values)\n")

    def build():
        command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
        subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": cython}, check=True)
        return next(tmp_path.glob("build/lib*/cmrta_ros/*.so")).stat().st_mtime_ns

    assert build() == build()
    lines = (tmp_path / "build/cython/cmrta_ros/hot.c").read_text().splitlines()

    def is_optimised(name):
        [definition] = [s for s in lines if s.startswith("static") and name in s and s[-1] == "{"]
        return "O0" not in definition

    assert is_optimised("cmrta_ros_3hot_first(")
    assert is_optimised("__Pyx_PyObject_GetAttrStr(")
    assert not is_optimised("__pyx_memoryview_copy_contents(")


def test_the_ros_package_the_distribution_and_the_code_have_one_version():
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert version == VERSION
    assert f'\nversion = "{version}"\n' in (ROOT / "pyproject.toml").read_text()
