import os
import re
import subprocess
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from support.paper import costs_of_routes, from_depot

if not os.environ.get("CI"):
    for peer in ("jmetal", "moocore", "pymoo"):
        pytest.importorskip(peer, reason="install the `benchmarks` extra")

from jmetal.algorithm.multiobjective import SPEA2
from jmetal.core.solution import FloatSolution
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.core.population import Population
from pymoo.operators.crossover.ox import ox
from pymoo.operators.mutation.inversion import inversion_mutation

from benchmarks.paper import claims, nsga2, report, routes, significance, zdt, zdt_peers
from benchmarks.paper.store import PendingRun, RunKey, RunStore
from cmrta_ros.routing.paper.padded_instance import PaddedInstance

ROOT = Path(__file__).parents[2]


def genomes(rng, rows, length):
    return np.array([rng.permutation(length) for _ in range(rows)])


def test_the_vectorised_operators_give_what_pymoos_give():
    rng = np.random.default_rng(0)
    one, other = genomes(rng, 200, 9), genomes(rng, 200, 9)
    first, last = nsga2.random_segments(200, 9, rng)
    segments = np.hstack([first, last])
    assert len(np.unique(segments, axis=0)) == 36 and (first < last).all()
    assert np.array_equal(
        nsga2.order_crossover(one, other, first, last), [*map(ox, one, other, map(tuple, segments))]
    )
    assert np.array_equal(
        nsga2.inversion(one, first, last), [*map(inversion_mutation, one.copy(), segments)]
    )


def test_the_vectorised_tournament_has_pymoos_winners():
    rng = np.random.default_rng(0)
    costs = rng.integers(4, size=(30, 2))
    population = Population.new(F=costs, rank=np.zeros(30), crowding=rng.random(30))
    pairs = genomes(rng, 200, 30)[:, :2]
    algorithm = NSGA2()
    algorithm.random_state = rng
    expected = binary_tournament(population, pairs, algorithm).ravel()
    assert np.array_equal(nsga2.tournament(population, pairs, rng), expected)


def test_a_genome_uses_every_robot_and_costs_what_our_plans_cost():
    rng = np.random.default_rng(0)
    instance = from_depot(rng.random((8, 2)), robots=4)
    tours, before = routes.tours_of(instance), genomes(rng, 100, 11)
    after = tours.improved(before, partial(routes.improved, PaddedInstance(instance), passes=1))
    assert (tours.costs(after) <= tours.costs(before) + 1e-12).all()
    assert tours.costs(after).sum() < tours.costs(before).sum()
    for each in (before, after):
        for order, cuts, costs in zip(*tours.decode(each), tours.costs(each), strict=True):
            plan = [order[first:end].tolist() for first, end in pairwise(cuts)]
            assert all(plan) and sorted(order) == list(range(8))
            assert costs == pytest.approx(costs_of_routes(instance, plan))


def test_the_faster_spea2_has_jmetalpys_answer(monkeypatch):
    search = partial(zdt_peers.search, "SPEA2", "ZDT3", size=20, iterations=30, seed=0)
    faster, _ = search()
    monkeypatch.setattr(zdt_peers, "FasterSpea2", SPEA2)
    assert np.array_equal(search()[0], faster)


@pytest.mark.parametrize("case", zdt.OBJECTIVES)
def test_our_zdt_problems_are_the_peers(case):
    point = np.random.default_rng(0).random(30)
    solution = FloatSolution([0] * 30, [1] * 30, 2)
    solution.variables = point.tolist()
    theirs = zdt_peers.problem_of(case).evaluate(solution).objectives
    assert zdt.OBJECTIVES[case](point[np.newaxis])[0] == pytest.approx(theirs)


def test_the_indicators_of_one_point():
    point = np.array([[0.25, 0.5]])
    assert zdt.hypervolume("ZDT1", point) == pytest.approx(0.85 * 0.6)
    assert zdt.epsilon("ZDT1", point) == pytest.approx(0.5)


def note_and_answer(path, value):
    with path.open("a") as notes:
        notes.write(f"{value}")
    return np.array([[value, 0.1]]), value


def test_a_store_makes_only_the_runs_that_it_lacks(tmp_path):
    notes = tmp_path / "notes"
    pending_runs = [
        PendingRun(RunKey("a", "b", "c", 1, n), partial(note_and_answer, notes, n))
        for n in range(3)
    ]
    RunStore(tmp_path).complete(pending_runs[:2], workers=1)
    store = RunStore(tmp_path)
    store.complete(pending_runs, workers=1)
    assert notes.read_text() == "012"
    runs = store.samples(pending_runs)["b", "c"]
    assert [(run.costs.tolist(), run.evaluations) for run in runs] == [
        ([[n, 0.1]], n) for n in range(3)
    ]
    store.forget(pending_runs)
    assert not store.samples(pending_runs)


def test_holms_correction():
    corrected = significance.holm(np.array([0.04, 0.01, 0.03, 0.6]))
    assert corrected == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_claim_is_judged_with_its_margin():
    baseline = np.linspace(99, 101, 10)
    far_below, just_below, missing = (
        (baseline / 2, baseline),
        (baseline * 0.9, baseline),
        (baseline[:0], baseline),
    )
    pairs = [far_below, just_below, missing]
    assert claims.judge_claim("", pairs)[1:] == ["-50.0% to -10.0%", "holds in all 2", "2 / 0"]
    assert claims.judge_claim("", pairs, -0.26)[2:] == ["**holds in 1 of 2**", "1 / 1"]
    assert claims.judge_claim("", pairs, higher=True)[2:] == ["**does not hold**", "0 / 2"]
    assert claims.judge_claim("", [(baseline - 0.01, baseline)])[2:] == ["holds", "0 / 0"]


@pytest.mark.slow
def test_the_quick_mode_runs_every_part_and_fills_every_table_of_the_page(tmp_path, data_folder):
    command = [sys.executable, "-m", "benchmarks.paper", "--quick", "--results", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    assert len(list(tmp_path.glob("*.png"))) == 3

    sections = dict(re.findall(r"## (.+)\n\n((?:(?!## ).*\n)+)", done.stdout))
    assert "Each run made 300 evaluations" in sections["ZDT"]
    assert re.search(r"26% below NSGA-II's .* holds in all 4", sections["The paper's claims"])
    assert "not run" not in done.stdout.lower()
    page = report.PAGE.read_text()
    assert page.count("<!-- end -->") == len(sections)
    fill_page = report.fill_page(page, sections)
    assert all(section in fill_page for section in sections.values())
    assert report.fill_page(fill_page, sections) == fill_page
