from support.traffic import mission, view

from benchmarks.traffic.floors import floor_named
from cmrta_ros.mission.planner import traffic_feedback


def first_plan(seed):
    problem = floor_named("aisles").problem(20, seed)
    settings = {"balance": 1.0, "stop_time": 1.2, "iterations": 9}
    world = mission(problem.metric, problem.robots, problem.tasks, settings=settings)
    world.run_until(lambda: view(world).plan is not None, within=5)
    return view(world).plan


def test_searching_again_with_the_delays_gives_plans_that_are_driven_sooner(monkeypatch):
    plans = [first_plan(seed) for seed in range(4)]
    monkeypatch.setattr(traffic_feedback, "_ROUNDS", 0)
    gains = [first_plan(seed).expected_finish - plans[seed].expected_finish for seed in range(4)]
    assert min(gains) >= 0
    assert max(gains) > 1
    for plan in plans:
        assert sum(len(route.tasks) for route in plan.allocation.routes) == 60
        totals, longest = zip(*((each.total, each.longest) for each in plan.front), strict=True)
        assert (list(totals), list(longest)) == (sorted(totals), sorted(longest, reverse=True))
