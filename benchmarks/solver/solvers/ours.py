"""The tuned engine, with its defaults."""

import threading
import time

from benchmarks.solver.cases import Case, published_records
from benchmarks.solver.runs import Answer, BenchmarkRun, ClaimedPlan
from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.files import read_problem
from cmrta_ros.model import DEFAULT_BALANCE
from cmrta_ros.routing import Progress
from cmrta_ros.routing.ablation import without

_BALANCES = {"total": 0.0, "front": DEFAULT_BALANCE, "longest": 1.0}


def answer(run: BenchmarkRun) -> Answer:
    """Solve the run's case under its setting, and return the front with its bounds."""
    setting, problem = run.setting, _problem(run.case)
    record = published_records()[run.case] if setting.stops_at_record else None
    stop = threading.Event()

    def stop_at_record(progress: Progress) -> None:
        if record and record.is_met_by(progress.longest):
            stop.set()

    started = time.perf_counter()
    with without(*filter(None, [setting.without])):
        front = solve(
            problem,
            time_limit=setting.seconds,
            seed=run.seed,
            balance=_BALANCES[setting.objective],
            threads=setting.threads,
            on_progress=stop_at_record if record else None,
            stop=stop,
        )
    seconds = time.perf_counter() - started
    plans = [
        ClaimedPlan(
            [[int(task) - 1 for task in route.tasks] for route in plan.routes if route.tasks],
            plan.total,
            plan.longest,
            seconds,
        )
        for plan in front
    ]
    return Answer(
        plans,
        total_bound=front.bounds.total,
        longest_bound=front.bounds.longest,
        seconds_on_bounds=front.seconds_on_bounds,
    )


def _problem(case: Case) -> Problem:
    """Tasks are named as in TSPLIB, where the depot is node 1."""
    if not case.is_generated:
        return read_problem(case.path, robots=case.robots, rounded=case.is_rounded)
    depot, *targets = case.points.tolist()
    return Problem(
        [Robot(f"robot{number}", *depot) for number in range(case.robots)],
        [Task(str(node), *place) for node, place in enumerate(targets, start=2)],
    )
