import subprocess
import sys
from pathlib import Path


def last_cells(module):
    command = [sys.executable, "-m", f"benchmarks.solver.{module}", "--quick"]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    rows = [line.strip("| ").split(" | ") for line in output.splitlines() if line.endswith("% |")]
    return {row[0]: float(row[-1].removesuffix("%")) for row in rows}


def test_the_quick_quality_run_never_claims_to_beat_an_optimum(data_folder):
    gaps = last_cells("quality")
    assert list(gaps) == ["mtsp51, 3 robots", "mean", "att48", "kroA200"]
    assert min(gaps["att48"], gaps["kroA200"]) >= 0


def test_both_solvers_serve_the_quick_mixed_fleet():
    # A solver that left a task out would make the gap inf or -100%.
    assert -100 < last_cells("mixed_fleets")["mean"] < float("inf")


def test_the_quick_capacitated_case_has_a_valid_plan_and_a_bound_near_its_record(data_folder):
    assert 75 < last_cells("capacities")["X-n101-k25"] <= 100
