import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("data_folder")


def quick_rows(name):
    """Return the rows of a benchmark's tables, without their headers."""
    command = [sys.executable, "-m", f"benchmarks.maps.{name}", "--quick"]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    tables = [part.splitlines() for part in output.split("\n\n") if part.startswith("|")]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for t in tables for row in t[2:]]


def test_distances_agree_with_geometry_and_with_fine_fast_marching():
    pytest.importorskip("skfmm", reason="install the benchmarks extra")
    *drawn, _, finely_marched = quick_rows("accuracy")
    assert [row[3] for row in drawn] == ["0.00%"] * 3
    assert finely_marched[6] == "100.00%"


def test_both_methods_are_timed():
    ours, scipys = quick_rows("speed")
    assert ours[0].startswith("MapMetric")
    assert scipys[2] == "1"


def test_the_smallest_of_the_large_maps_is_measured():
    assert [row[:2] for row in quick_rows("large")] == [["warehouse", "1,598,850"]]


def test_a_straight_line_plan_finishes_later_than_it_said():
    (row,) = quick_rows("driven")
    assert int(row[4].partition("%")[0]) > 0


def test_the_roadmaps_ways_are_within_three_percent_of_the_shortest():
    rows = quick_rows("roadmap")
    assert [row[0] for row in rows] == ["the example", "tb3_sandbox"]
    assert all(0 < float(row[6].removesuffix("%")) < 3 for row in rows)


def test_a_short_search_on_the_warehouse_is_compared_with_a_longer_one():
    (row,) = quick_rows("planning")
    assert row[:2] == ["50", "3"]
    assert abs(float(row[5].removesuffix("%"))) < 50


def test_reused_distances_on_the_warehouse_are_those_of_a_fresh_metric():
    rows = quick_rows("changes")
    assert len(rows) == 4
    assert all(float(row[3].removesuffix(" m")) < 1e-6 for row in rows)
