import re
import runpy
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from cmrta_ros import InputError, optimise

ENGINES = ["tuned", "paper"]
SMALL = {"iterations": 30, "particles": 30, "front_size": 20}


def two_wells(points):
    """The best points lie on the line from (-1, 5) to (3, 5)."""
    return np.column_stack([np.linalg.norm(points - well, axis=1) for well in [(-1, 5), (3, 5)]])


def wells(objective=two_wells, **options):
    return optimise(objective, [-10, 0], [10, 20], **SMALL | options)


@pytest.mark.parametrize("engine", ENGINES)
def test_it_finds_a_known_front_and_counts_every_evaluation(engine):
    seen = []

    def watched(points):
        seen.extend(points)
        return two_wells(points)

    found = wells(watched, engine=engine)
    assert found.evaluations == len(seen) == 30 * 31
    assert (np.min(seen, axis=0) >= [-10, 0]).all() and (np.max(seen, axis=0) <= [10, 20]).all()
    assert 10 <= len(found.points) <= 20
    assert np.array_equal(found.costs, two_wells(found.points))
    assert (np.diff(found.costs, axis=0) * [1, -1] > 0).all()
    assert np.median(found.costs.sum(axis=1)) == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_seed_decides_the_answer(engine):
    first, again, other = (wells(engine=engine, seed=seed).points for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "setting",
    [{name: 0.3} for name in ("phi1", "phi2", "max_speed", "inertia", "mutation")]
    + [{"at_bounds": "press"}],
    ids=str,
)
def test_each_setting_reaches_the_search(engine, setting):
    usual, changed = (
        optimise(two_wells, [0, 4.9], [2, 20], engine=engine, **SMALL | each)
        for each in ({}, setting)
    )
    assert not np.array_equal(changed.points, usual.points)


def test_four_costs_approach_the_sphere_and_reach_each_of_its_corners():
    def sphere(points):
        directions = points[:, :4] + 1e-9
        radii = 1 + np.abs(points[:, 4:] - 0.3)
        return radii * directions / np.linalg.norm(directions, axis=1, keepdims=True)

    first, found = (optimise(sphere, 0, np.ones(5), iterations=n, front_size=50) for n in (0, 40))
    assert found.costs.shape == (50, 4)
    assert np.abs(found.points[:, 4] - 0.3).mean() < np.abs(first.points[:, 4] - 0.3).mean() / 2
    assert (found.costs.max(axis=0) > 0.9).all()


def test_an_objective_may_take_one_point_at_a_time():
    one_by_one = wells(lambda point: tuple(two_wells(point[None])[0]), vectorised=False)
    assert np.array_equal(one_by_one.points, wells().points)


def test_an_objective_may_overwrite_its_input_and_reuse_its_output():
    output = np.empty((30, 2))

    def careless(points):
        output[:] = two_wells(points)
        points[:] = 0
        return output

    assert np.array_equal(wells(careless).points, wells().points)


def test_equal_bounds_fix_a_variable():
    assert set(optimise(two_wells, [-9, 0.1], [9, 0.1], **SMALL).points[:, 1]) == {0.1}


@pytest.mark.parametrize("size", [1, 2])
def test_the_smallest_swarm_and_front_work(size):
    assert 1 <= len(wells(particles=size, front_size=size).points) <= size


def test_an_infinite_cost_forbids_a_point():
    found = wells(lambda points: two_wells(points) + np.where(points[:, :1] < 1, [0, np.inf], 0))
    assert found.points[:, 0].min() >= 1
    assert np.isfinite(found.costs).all()


def test_ctrl_c_returns_the_best_so_far():
    calls = count()

    def impatient(points):
        if next(calls) == 4:
            raise KeyboardInterrupt
        return two_wells(points)

    found, short = wells(impatient), wells(iterations=3)
    assert (found.interrupted, short.interrupted, found.evaluations) == (True, False, 120)
    assert np.array_equal(found.points, short.points)


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        (lambda points: points[:, 0], "must return shape (30, k) with k >= 2 costs, not (30,)"),
        (lambda points: points[:, :1], "not (30, 1)"),
        (lambda points: points.T, "not (2, 30); numpy.column_stack"),
        (lambda points: points * [1, np.nan], "gave nan as cost 1 at ["),
        (lambda points: points - np.inf, "gave -inf as cost 0"),
        (lambda points: points + np.inf, "infinite cost at all 930 points"),
        (lambda points: points * 1j, "must be real numbers"),
        (lambda points: [[1, 2], [3]], "rows of one length"),
        (lambda points: None, "found None"),
        ("zdt1", "must be a function, not str"),
    ],
)
def test_a_faulty_objective_is_named(objective, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        wells(objective)


def test_one_cost_for_one_point_is_too_few():
    with pytest.raises(InputError, match=re.escape("two or more costs a point, not shape ()")):
        wells(sum, vectorised=False)


def test_the_number_of_costs_must_not_change():
    widths = count(2)
    with pytest.raises(InputError, match="gave 2 costs at first, and now gives 3"):
        wells(lambda points: np.ones((len(points), next(widths))))


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ([0, 3], [1, 2], "the lower bound of variable 1, 3, is above its upper, 2"),
        ([0, 0], [1, 1, 1], "not shapes (2,) and (3,)"),
        (0, 1, "not shapes () and ()"),
        ([], [], "not shapes (0,) and (0,)"),
        ([[0, 0]], [[1, 1]], "not shapes (1, 2)"),
        ([0, -np.inf], 1, "variable 1 needs finite bounds, not -inf and 1.0"),
        (0, [np.nan, 1], "variable 0 needs finite bounds"),
        (["a", "b"], 1, "the lower bounds must be real numbers"),
    ],
)
def test_faulty_bounds_are_named(lower, upper, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        optimise(two_wells, lower, upper)


@pytest.mark.parametrize(
    ("name", "value"),
    list(
        {
            "iterations": -1,
            "particles": 0,
            "front_size": 1.5,
            "seed": None,
            "engine": "best",
            "phi1": -1,
            "phi2": np.nan,
            "max_speed": 2,
            "inertia": "1",
            "mutation": 10,
            "at_bounds": "wrap",
        }.items()
    ),
)
def test_a_faulty_setting_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must be"):
        wells(**{name: value})


@pytest.mark.slow
def test_the_example_reaches_the_true_front_of_each_zdt_problem(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples" / "zdt.py", run_name="__main__")
    gaps = re.findall(r"zdt\d: 100 points .* ([\d.]+)% off", capsys.readouterr().out)
    assert len(gaps) == 3
    assert max(map(float, gaps)) < 1
