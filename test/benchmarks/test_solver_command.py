"""python -m benchmarks.solver"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SECTIONS = ["total", "scale", "proven", "short", "peers", "front", "set1", "ablation"]
SECTIONS += ["front_ablation", "long_ablation", "set2"]


def benchmark(folder, *words):
    command = [sys.executable, "-m", "benchmarks.solver", "--results", str(folder), *words]
    return subprocess.run(command, cwd=ROOT, text=True, capture_output=True)


@pytest.fixture(scope="module")
def finished(tmp_path_factory, data_folder):
    folder = tmp_path_factory.mktemp("results")
    done = benchmark(folder, "--quick")
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "results")


def marks(page):
    return re.findall(r"<!-- benchmarks.solver (\w+) -->", page.read_text())


def test_the_quick_run_reports_every_section_and_draws_every_picture(finished):
    page = finished / "quick/report.md"
    assert marks(page) == SECTIONS
    assert len(re.findall(r"^\d+ runs on ", page.read_text(), re.M)) == len(SECTIONS)
    pictures = re.findall(r"\]\((.*)\)", page.read_text())
    assert [(page.parent / name).read_bytes()[:4] for name in pictures] == [b"\x89PNG"] * 2


def test_the_manual_has_a_place_for_every_section():
    assert sorted(marks(ROOT / "docs/benchmarks/solver.md")) == sorted(SECTIONS)


def test_only_lost_damaged_and_outdated_runs_are_made_again(folder):
    before = {path: path.read_text() for path in (folder / "quick/runs").iterdir()}
    lost, damaged, outdated = sorted((folder / "quick/runs").glob("ours-uniform-*"))
    lost.unlink()
    damaged.write_text(before[damaged][:50])
    outdated.write_text(json.dumps({**json.loads(before[outdated]), "version": 0}))
    assert "all: 3 runs to make" in benchmark(folder, "--quick").stdout
    changed = {path for path, text in before.items() if path.read_text() != text}
    assert changed == {lost, damaged, outdated}


def test_forgetting_our_runs_keeps_the_peers_and_reports_what_is_left(folder):
    done = benchmark(folder, "--quick", "--fresh", "--no-run", "--solver", "ours")
    assert done.returncode == 0, done.stderr
    kept = {path.name.split("-")[0] for path in (folder / "quick/runs").iterdir()}
    assert kept == {"pyvrp", "or"}
    assert "Only 4 of 10 runs" in done.stdout
    page = (folder / "quick/report.md").read_text()
    assert "| Ours, two threads |  |  |  |  |" in page
    assert page.count("Not measured yet.") == len(SECTIONS) - len(["short", "peers", "front"])


def test_runs_can_be_chosen_by_case_and_by_limit(tmp_path, data_folder):
    done = benchmark(tmp_path, "set1", "--no-run", "--case", "rat783/5", "--max-seconds", "1")
    assert "all: 6 runs to make" in done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["set3"], "there is no section named 'set3'"),
        (["set2", "--case", "mtsp51/3"], "no case named 'mtsp51/3'"),
        (["--seeds", "0"], "--seeds must be at least 1"),
        (["--quick", "--publish"], "cannot be published"),
        (["--results", __file__], "Not a directory"),
    ],
)
def test_bad_input_is_named_without_a_traceback(tmp_path, data_folder, words, message):
    done = benchmark(tmp_path, *words)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr
