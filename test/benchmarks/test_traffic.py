from dataclasses import replace

import pytest

from benchmarks.traffic import fleets
from benchmarks.traffic.failures import __main__ as failures
from benchmarks.traffic.failures.mission import run_mission
from benchmarks.traffic.failures.scenarios import case_of
from benchmarks.traffic.failures.verdict import judge


def test_both_runs_of_a_small_fleet_are_measured_once_and_compared(tmp_path, capsys):
    words = f"--floors aisles --robots 2 --seeds 1 --targets 3 --workers 1 --results {tmp_path}"
    assert fleets.main(words.split()) == 0
    row = capsys.readouterr().out.splitlines()[-1].strip("| ").split(" | ")
    assert (row[:2], row[-2:]) == (["aisles", "2"], ["0 / 0", "0 / 0"])
    assert float(row[4]) == pytest.approx(float(row[3]), rel=0.2)
    assert len(list(tmp_path.glob("runs/*.json"))) == 2


def test_means_are_compared_with_traffic_off_and_fewer_robots_and_missed_targets_are_named():
    def measured(finish, estimate=None):
        return fleets.Measurement(70, estimate, finish, used=2, missed=0, contacts=not estimate)

    results = {}
    for robots, on in ((2, (90, 110)), (4, (98, 112))):
        for seed, finish in enumerate(on):
            results[fleets.Run("hall", robots, seed, traffic=False)] = measured(200)
            results[fleets.Run("hall", robots, seed, traffic=True)] = measured(finish, 100)
    _, larger = fleets.compare(results)
    assert larger.row()[2:9] == ["70", "200", "105", "-47.5%", "+5.0%", "+5.0%", "+12.0%"]
    assert larger.row()[-1] == "2 / 0"
    assert list(larger.missed_targets()) == [
        "+5.0% against fewer robots",
        "+12.0% against the estimate, with one seed",
    ]
    slow = larger._replace(robots=20, off=[measured(120)] * 2)
    assert "-12.5% against traffic off, for a target of -20%" in slow.missed_targets()


def test_the_missions_have_fleets_of_every_size_and_each_has_every_fault():
    scenarios = [case_of(seed).scenario for seed in range(1, 1000, 5)]
    sizes = [len(scenario.problem.robots) for scenario in scenarios]
    assert min(sizes) == 2
    assert 45 < max(sizes) <= 50
    for scenario in scenarios:
        assert {fault.kind for fault in scenario.faults} == {"dead", "restart", "stall"}
        assert max(fault.at for fault in scenario.faults) <= max(scenario.release.values())


def test_a_few_missions_keep_the_guarantee_and_a_stored_verdict_is_read_again(tmp_path, capsys):
    words = f"--seeds 3 5 --workers 1 --results {tmp_path}".split()
    assert failures.main(words) == 0
    first = capsys.readouterr().out
    assert first.startswith("2 of 2 missions kept")
    # A new run would have taken another time.
    stored = sorted(path.read_text() for path in tmp_path.glob("runs/*"))
    assert failures.main(words) == 0
    assert sorted(path.read_text() for path in tmp_path.glob("runs/*")) == stored


@pytest.fixture(scope="module")
def mission():
    case = case_of(1)
    return case, run_mission(case, 1)


def test_a_task_that_was_left_is_blamed_on_the_fleet_unless_the_dead_robot_holds_it(mission):
    case, run = mission
    index = next(index for index, task in enumerate(run.result.tasks) if task.done)
    place = case.scenario.problem.tasks[index].position

    def verdict(held, **fields):
        tasks = list(run.result.tasks)
        tasks[index] = replace(tasks[index], done=(), **fields)
        return judge(case, run._replace(result=replace(run.result, tasks=tasks), held=held))

    assert "reachable task not done" in verdict(run.held).findings
    held = (*run.held, place)
    assert list(verdict(held, reason=f"{case.dead}0 is there").findings) == ["blocker not named"]
    assert verdict(held, reason=case.dead, failures=1).findings
    excused = verdict(held, reason=case.dead)
    assert not excused.findings
    assert excused.counts["tasks left: reachable past the body, but not past its held space"]


def test_a_run_that_is_stuck_or_a_task_done_from_afar_is_found(mission):
    case, run = mission
    tasks = [replace(task, done=(0.0,)) if task.done else task for task in run.result.tasks]
    result = replace(run.result, ending="stuck", tasks=tasks)
    findings = judge(case, run._replace(result=result)).findings
    assert list(findings) == ["deadlock", "task done from afar"]


def test_robots_that_a_dead_one_shuts_out_from_their_homes_all_come_to_rest():
    """Three make for the one place that is nearest to the only door."""
    assert failures.verdict_of(63).findings == {}
