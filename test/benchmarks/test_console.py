import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.browser import chromium_path

pytest.importorskip("rclpy", reason="needs ROS")

ROOT = Path(__file__).parents[2]


@pytest.mark.real_time
def test_a_small_run_times_every_kind_of_change():
    chromium_path()
    command = [sys.executable, "-m", "benchmarks.console", "--robots=2", "--tasks=10"]
    command += ["--samples=1", "--seconds=0.5", "--pages=2", "--max-pause=90"]
    tables = subprocess.check_output(command, cwd=ROOT, text=True, timeout=300)
    assert re.search(r"\| 2 \| \d+% \|", tables)
    page = (ROOT / "docs/benchmarks/console.md").read_text().partition("## Memory")[0]
    # The names of columns, and of the rows that have one.
    names = r"(?<=\| )(?:[A-Za-z]|95th)[^|]*(?= \|)"
    assert re.findall(names, tables) == re.findall(names, page)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("rclpy.shutdown(); wait(lambda: site.fleet.has_stopped)", "the fleet has stopped"),
        ("time.sleep(0.01)", "the fleet stood still"),
    ],
)
def test_a_run_is_void_if_its_fleet_stops(fault, words):
    script = f"""
import time, rclpy
from benchmarks.console.site import running
def wait(condition):
    while not condition():
        time.sleep(0.05)
with running(1, 1) as site:
    site.check_running(max_pause=90)
    {fault}
    site.check_running(max_pause=0)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, timeout=300
    )
    assert run.returncode == 1
    assert f"the run is void: {words}" in run.stderr
