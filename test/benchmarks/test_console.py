import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.browser import chromium_path

pytest.importorskip("rclpy", reason="needs ROS")


@pytest.mark.real_time
def test_a_small_run_times_every_kind_of_change():
    chromium_path()
    command = [sys.executable, "-m", "benchmarks.console", "--robots=2", "--tasks=10"]
    command += ["--samples=1", "--seconds=0.5", "--pages=2"]
    tables = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True, timeout=300)
    assert len(re.findall(r"\| 1 \| \d+ / \d+ / \d+ \|", tables)) == 5
    assert re.search(r"\| 2 \| \d+% \|", tables)
