"""Plan thousands of targets on the warehouse map, from the file on and within a short limit."""

import time

from benchmarks.common import machine, markdown_table
from benchmarks.maps.common import is_quick, public_map, random_points
from benchmarks.processes import in_own_process
from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import DEFAULT_BALANCE, Point
from cmrta_ros.model.front import balanced_cost

# Each case: its targets, robots and layouts, and the seconds of a short and of a long search.
CASES = [(2000, 10, 2, 1.0, 20.0), (5500, 100, 1, 1.0, 20.0)]
QUICK_CASES = [(50, 3, 1, 0.05, 0.1)]


def plan(starts: list[Point], targets: list[Point], seconds: float) -> tuple[float, float]:
    """Return the cost of the plan, and the seconds that it took with its distances."""
    problem = Problem(
        [Robot(f"robot{number}", *point) for number, point in enumerate(starts)],
        [Task(str(number), *point) for number, point in enumerate(targets)],
        metric=MapMetric(public_map("warehouse")),
    )
    began = time.perf_counter()
    pick = solve(problem, time_limit=seconds).pick()
    taken = time.perf_counter() - began
    return balanced_cost(pick.total, pick.longest, DEFAULT_BALANCE), taken


def compare(targets: int, robots: int, layout: int, short: float, long: float) -> list[object]:
    points = random_points(public_map("warehouse"), robots + targets, layout)
    (cost, taken), megabytes = in_own_process(plan, points[:robots], points[robots:], short)
    (best, _), _ = in_own_process(plan, points[:robots], points[robots:], long)
    figures = [f"{taken:.2f} s", f"{megabytes:.0f} MB", f"{cost / best - 1:+.1%}"]
    return [f"{targets:,}", robots, layout, *figures]


def main() -> None:
    cases = QUICK_CASES if is_quick(__doc__) else CASES
    rows = [
        compare(targets, robots, layout, *limits)
        for targets, robots, layouts, *limits in cases
        for layout in range(1, 1 + layouts)
    ]
    short, long = cases[0][-2:]
    figures = [f"Time at a limit of {short:g} s", "Peak memory", f"Cost over {long:g} s"]
    print(f"{machine()}\n")
    print(markdown_table(["Targets", "Robots", "Layout", *figures], rows))


if __name__ == "__main__":
    main()
