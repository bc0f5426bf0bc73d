import re
import subprocess
import sys
from pathlib import Path

import pytest


def quick(name):
    command = [sys.executable, "-m", f"benchmarks.missions.{name}", "--quick"]
    return subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)


def test_whole_missions_drive_less_and_take_less_time_than_nearest_free_dispatch():
    ours = [line for line in quick("dispatch").splitlines() if line.startswith("| cmrta_ros")]
    changes = [int(change) for line in ours for change in re.findall(r"\(([+-]\d+)%\)", line)]
    assert len(changes) == 4
    assert max(changes) < 0


@pytest.mark.real_time
def test_the_live_benchmark_measures_each_part():
    output = quick("live")
    assert len(re.findall(r"95th percentile \d+ ms", output)) == 3
    assert len(re.findall(r"worst [+-]\d", output)) == 2
    assert re.search(r"\d+ MB after 500", output)


@pytest.mark.real_time
def test_the_large_benchmark_measures_a_changing_map_and_the_heartbeats():
    output = quick("large")
    assert re.search(r"obstacles move each second.*95th percentile \d+ ms", output)
    assert re.search(r"over [1-9]\d* plans: the latest heartbeat \| \d", output)
