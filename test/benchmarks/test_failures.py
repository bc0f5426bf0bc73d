import pytest

from benchmarks.missions.failures.batch import run_batch, run_mission
from benchmarks.missions.failures.referees import BrokenPromiseError
from cmrta_ros.common.odometer import Odometer
from cmrta_ros.mission.assignments import Handovers
from cmrta_ros.mission.fleet import Fleet, RangeCounter
from cmrta_ros.mission.storage import StateFile


@pytest.mark.slow
def test_missions_with_every_kind_of_failure_keep_every_promise():
    result = run_batch(range(100))
    assert result.broken == {}
    happenings = {"dead robots", "failed goals", "allocator kills", "network cuts", "pose jumps"}
    happenings |= {"missions on a map", "hardware faults", "robots filled", "loads taken back"}
    happenings |= {"loads delivered", "stops begun in a window", "dockings", "unloadings"}
    happenings |= {"waits at a full station", "outages that a robot met", "robots held"}
    happenings |= {"tasks done by released followers", "robots that drove over 90% of their range"}
    assert happenings <= result.counts.keys()


def run_until_broken(first_seed):
    """`first_seed` only saves time: it is one on which the damage is known to show."""
    for seed in range(first_seed, first_seed + 200):
        run_mission(seed)


@pytest.mark.parametrize(
    ("owner", "method", "promise", "first_seed"),
    [
        (StateFile, "write", "is gone|was lost", 0),
        (Handovers, "confirm_revocations", "did not end", 0),
        (Handovers, "is_contested", "none was cut off", 0),
        (Odometer, "update", "from home", 0),
        (Fleet, "configure", "on a capacity of", 0),
    ],
)
def test_the_referees_notice_a_mission_that_is_broken(
    monkeypatch, owner, method, promise, first_seed
):
    monkeypatch.setattr(owner, method, lambda *_, **__: None)
    with pytest.raises(BrokenPromiseError, match=promise):
        run_until_broken(first_seed)


def test_the_referees_notice_a_range_that_is_never_counted_down(monkeypatch):
    monkeypatch.setattr(
        RangeCounter, "driven", property(lambda _: 0.0, lambda *_: None), raising=False
    )
    with pytest.raises(BrokenPromiseError, match="of its range"):
        run_until_broken(0)
