"""A field that is new to the model is refused until engines and bounds declare it."""

import dataclasses

import pytest
from support.random_problems import plain_problem

from cmrta_ros import Bounds, InputError, Problem, Robot, Task, evaluate, solve
from cmrta_ros.routing import features


@dataclasses.dataclass
class New:
    novel: int = dataclasses.field(default=0, init=False)


@pytest.fixture(params=[Task, Robot, Problem])
def with_new_field(request, monkeypatch):
    """Give a class of the model the field `novel`. Return a problem that sets it, and its name."""
    kind = request.param
    (field,) = dataclasses.fields(New)
    monkeypatch.setitem(kind.__dataclass_fields__, "novel", field)
    monkeypatch.setattr(kind, "novel", 0, raising=False)
    problem = plain_problem(0, 8, 2)
    vars({Task: problem.tasks[-1], Robot: problem.robots[-1], Problem: problem}[kind])["novel"] = 1
    return problem, f"{kind.__name__}.novel"


@pytest.mark.parametrize("engine", ["tuned", "paper"])
def test_every_engine_refuses_a_new_field_by_name_but_not_its_default(with_new_field, engine):
    problem, feature = with_new_field
    with pytest.raises(InputError, match=f"the {engine} engine does not handle {feature}"):
        solve(problem, engine=engine)
    assert not solve(plain_problem(0, 8, 2), engine=engine, iterations=1).pick().unassigned


def test_evaluate_refuses_a_new_field_by_name(with_new_field):
    problem, feature = with_new_field
    with pytest.raises(InputError, match=f"evaluate does not handle {feature}"):
        evaluate(problem, {})


@pytest.mark.parametrize("bound", ["SIMPLE_BOUNDS", "HELD_KARP_BOUNDS"])
def test_no_bound_is_given_until_one_declares_the_field(with_new_field, monkeypatch, bound):
    problem, feature = with_new_field
    monkeypatch.setattr(features, "TUNED_ENGINE", features.TUNED_ENGINE | {feature})
    front = solve(problem, iterations=10)
    assert (front.bounds, front.optimal) == (Bounds(), False)
    monkeypatch.setattr(features, bound, getattr(features, bound) | {feature})
    assert solve(problem, iterations=10).bounds.total > 0


def test_the_tuned_engine_declares_exactly_the_fields_of_the_model():
    kinds = (Task, Robot, Problem)
    fields = {f"{kind.__name__}.{f.name}" for kind in kinds for f in dataclasses.fields(kind)}
    assert fields == features.TUNED_ENGINE


def test_the_fields_of_a_callers_subclass_are_no_features():
    @dataclasses.dataclass(frozen=True)
    class Order(Task):
        customer: str = ""

    assert evaluate(Problem([Robot("a", 0, 0)], [Order("t", 1, 0, "c")]), {"a": ["t"]}).total == 2
