import threading

import pytest

from cmrta_ros.routing.budget import Budget


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 100.0

        def monotonic(self):
            return self.now

    clock = Clock()
    monkeypatch.setattr("cmrta_ros.routing.budget.time", clock)
    return clock


def test_slow_distances_shorten_the_search_but_leave_it_all_its_phases(clock):
    budget = Budget(10, None, None)
    clock.now += 6
    budget.start_phase()
    assert budget.progress() == 0
    clock.now += 1
    assert budget.progress() == 0.25
    assert (budget.is_past(0.2), budget.is_past(0.3)) == (True, False)


@pytest.mark.parametrize(("reserve", "iterations"), [(0, 4), (2, 3), (100, 3)])
def test_no_iteration_starts_that_would_end_late(clock, reserve, iterations):
    budget = Budget(9, None, None)
    budget.start_phase(reserve=reserve)
    while budget.has_room():
        clock.now += 2
        budget.iteration += 1
    assert budget.iteration == iterations


def test_a_counted_run_ignores_the_clock_but_not_a_stop(clock):
    stop = threading.Event()
    budget = Budget(None, 5, stop)
    clock.now += 10**6
    assert (budget.has_room(), budget.is_past(0.3)) == (True, False)
    stop.set()
    assert (budget.has_room(), budget.is_past(0.3)) == (False, True)
