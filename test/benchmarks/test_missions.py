import re
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.missions.failures import run_missions
from benchmarks.missions.referee import BrokenPromiseError
from cmrta_ros.common.odometer import Odometer
from cmrta_ros.mission.assignments import Handovers
from cmrta_ros.mission.fleet import Fleet, RangeCounter
from cmrta_ros.mission.storage import StateFile


def quick(name):
    command = [sys.executable, "-m", f"benchmarks.missions.{name}", "--quick"]
    return subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)


@pytest.mark.slow
def test_missions_with_every_kind_of_failure_keep_every_promise():
    output = quick("failures")
    assert "200 missions kept every promise" in output
    happenings = ["dead robots", "failed goals", "allocator kills", "network cuts", "done twice"]
    happenings += ["missions on a map", "pose jumps", "hardware faults", "robots filled"]
    for happening in [*happenings, "robots that drove over 90% of their range"]:
        assert f"| {happening} |" in output


@pytest.mark.parametrize(
    ("owner", "method", "promise", "first_seed"),
    [
        (StateFile, "write", "is gone|was lost", 0),
        (Handovers, "confirm_revocations", "did not end", 4),
        (Handovers, "is_contested", "none was cut off", 41),
        (Odometer, "update", "from home", 4),
        (Fleet, "configure", "on a capacity of", 2),
    ],
)
def test_the_referee_notices_a_mission_that_is_broken(
    monkeypatch, owner, method, promise, first_seed
):
    """`first_seed` only saves time: it is one on which the damage is known to show."""
    monkeypatch.setattr(owner, method, lambda *_, **__: None)
    with pytest.raises(BrokenPromiseError, match=promise):
        run_missions(range(first_seed, first_seed + 200))


def test_the_referee_notices_a_range_that_is_never_counted_down(monkeypatch):
    monkeypatch.setattr(
        RangeCounter, "driven", property(lambda _: 0.0, lambda *_: None), raising=False
    )
    with pytest.raises(BrokenPromiseError, match="of its range"):
        run_missions(range(6, 200))


def test_whole_missions_drive_less_and_take_less_time_than_nearest_free_dispatch():
    ours = [line for line in quick("dispatch").splitlines() if line.startswith("| cmrta_ros")]
    changes = [int(change) for line in ours for change in re.findall(r"\(([+-]\d+)%\)", line)]
    assert len(changes) == 4
    assert max(changes) < 0


@pytest.mark.real_time
def test_the_live_benchmark_measures_each_part():
    output = quick("live")
    assert len(re.findall(r"95th percentile \d+ ms", output)) == 2
    assert len(re.findall(r"worst [+-]\d", output)) == 2
    assert re.search(r"\d+ MB after 500", output)
