import re

import pytest

from benchmarks.missions.failures.__main__ import main
from benchmarks.missions.failures.batch import BatchResult, run_batch, run_mission
from benchmarks.missions.failures.referees import BrokenPromiseError
from benchmarks.missions.failures.results import StoredResults
from cmrta_ros.common.odometer import Odometer
from cmrta_ros.mission.assignments import Handovers
from cmrta_ros.mission.fleet import Fleet, RangeCounter, RobotRecord
from cmrta_ros.mission.storage import StateFile

# Far from the benchmark's own seeds, so that the code is not fitted to those.
FIRST_SEED = 100_000


@pytest.mark.slow
def test_missions_with_every_kind_of_failure_keep_every_promise():
    result = run_batch(range(FIRST_SEED, FIRST_SEED + 100))
    assert result.broken == {}
    assert result.missing == []


def test_a_run_in_which_too_little_happens_does_not_pass(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["failures", "--seeds", "5", "5"])
    with pytest.raises(SystemExit, match="True"):
        main()
    assert "never happened: tasks done, loads picked up" in capsys.readouterr().out


def test_a_run_that_is_taken_up_again_keeps_its_findings_and_runs_only_the_rest(
    tmp_path, monkeypatch, capsys
):
    stored = StoredResults(tmp_path)
    stored.write(range(100_000, 100_050), BatchResult(broken={100_007: "t0 was lost"}))
    (tmp_path / "100050-100051.json").write_text('{"brok')
    options = ["--seeds", "100000", "100051", "--results", str(tmp_path)]
    monkeypatch.setattr("sys.argv", ["failures", *options])
    with pytest.raises(SystemExit, match="True"):
        main()
    printed = capsys.readouterr()
    assert printed.out.startswith("seed 100007: t0 was lost\n50 of 51 missions kept every promise")
    assert printed.err.splitlines() == ["50 of 51, 1 broken", "51 of 51, 1 broken"]
    assert stored.read(range(100_050, 100_051)).counts == run_mission(100_050)


def breaks(promise, skipped):
    """Skipping seeds only saves time: the damage is known to show on the next."""
    for seed in range(FIRST_SEED + skipped, FIRST_SEED + skipped + 400):
        try:
            run_mission(seed)
        except BrokenPromiseError as error:
            if re.search(promise, str(error)):
                return True
    return False


@pytest.mark.parametrize(
    ("owner", "method", "promise", "skipped"),
    [
        (StateFile, "write", "is gone|was lost", 0),
        (Handovers, "confirm_revocations", "did not end", 0),
        (Handovers, "is_contested", "none was cut off", 158),
        (Odometer, "update", "from home", 8),
        (Fleet, "configure", "on a capacity of", 3),
        (Fleet, "set_slot", "were all in", 3),
        (RobotRecord, "battery", "ran flat", 6),
    ],
)
def test_the_referees_notice_a_mission_that_is_broken(monkeypatch, owner, method, promise, skipped):
    monkeypatch.setattr(owner, method, lambda *_, **__: None)
    assert breaks(promise, skipped)


def test_the_referees_notice_a_range_that_is_never_counted_down(monkeypatch):
    monkeypatch.setattr(
        RangeCounter, "driven", property(lambda _: 0.0, lambda *_: None), raising=False
    )
    assert breaks("of its range", 11)
