import threading
from types import SimpleNamespace

import pytest

from cmrta_ros.routing.bounds import WorkBudget
from cmrta_ros.routing.budget import Budget


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr("cmrta_ros.routing.budget.time", clock)
    return clock


@pytest.mark.parametrize("limit", [0.08, 1, 60])
def test_the_clock_ends_the_work_before_a_tenth_of_the_limit(clock, limit):
    work_budget = WorkBudget.from_budget(Budget(limit, None, None), spent=0.02 * limit)
    assert 0 < work_budget.seconds < 0.05 * limit
    assert work_budget.used() == 0
    clock.now += 0.06 * limit
    assert work_budget.used() > 1


def test_nothing_is_granted_after_the_limit(clock):
    budget = Budget(1, None, None)
    clock.now += 2
    assert WorkBudget.from_budget(budget).seconds == 0


def test_a_part_ends_when_its_share_of_the_rest_is_gone():
    used = [0.5]
    part = WorkBudget(8, lambda: used[0]).part(0.25)
    assert (part.seconds, part.used()) == (2, 0)
    used[0] = 0.625
    assert part.used() == 1


def test_a_counted_run_ignores_the_clock_but_not_a_stop(clock):
    stop = threading.Event()
    work_budget = WorkBudget.from_budget(Budget(None, 5, stop))
    clock.now += 10**6
    assert work_budget.used() == 0
    stop.set()
    assert work_budget.used() == 1
