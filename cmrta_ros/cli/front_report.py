"""What `solve` and `evaluate` print for people."""

import math
from collections.abc import Iterator

from cmrta_ros.cli.comparison import Comparison
from cmrta_ros.cli.plan_report import has_schedule, plan_sections
from cmrta_ros.common.text import align_columns, count_of, join_sections, printable
from cmrta_ros.model import Allocation, Front, Problem, Validation
from cmrta_ros.model.front import percent_at_most

# The bounds relax most order-dependent rules, so a wider gap tells more of them than of the plan.
_MAX_TELLING_GAP = 0.25


def report(problem: Problem, front: Front, *, width: int = 100, full: bool = False) -> str:
    """Return the tables of the front and of its pick. `width` and `full` are `plan_sections`'s."""
    return join_sections(
        [
            [f"{_size(problem)}: {_effort(front)}"],
            _front_lines(front),
            *plan_sections(problem, front.pick(), "the pick", width=width, full=full),
            _bound_lines(problem, front),
        ]
    )


def validation_report(
    problem: Problem, validation: Validation, *, width: int = 100, full: bool = False
) -> str:
    """Return the tables of a given plan, then its costs, and that it is valid or why it is not."""
    plan = validation.plan
    distance = math.fsum(route.distance for route in plan.routes)
    costs = f"total {plan.total:.2f}, longest {plan.longest:.2f}, distance {distance:.2f}"
    headline = f"{_size(problem)}: {costs}, {count_of(_robots_used(plan), 'robot')} used"
    if plan.unassigned:
        headline += f", {count_of(len(plan.unassigned), 'task')} unassigned"
    return join_sections(
        [
            [headline],
            *plan_sections(problem, plan, "the given plan", width=width, full=full),
            _verdict_lines(problem, validation),
        ]
    )


def comparison_report(given: Allocation, front: Front, comparison: Comparison) -> str:
    """Return the table of a front with a row for the given plan, and how the two compare."""
    opening = f"The search found {_effort(front)}"
    return join_sections([[opening], _front_lines(front, given), comparison.summary])


def _size(problem: Problem) -> str:
    return f"{count_of(len(problem.tasks), 'task')}, {count_of(len(problem.robots), 'robot')}"


def _effort(front: Front) -> str:
    return (
        f"{count_of(len(front), 'plan')} after {front.seconds:.2f} s "
        f"and {count_of(front.iterations, 'iteration')}"
    )


def _robots_used(plan: Allocation) -> int:
    return sum(1 for route in plan.routes if route.tasks)


def _front_lines(front: Front, given: Allocation | None = None) -> Iterator[str]:
    plans = {str(number): plan for number, plan in enumerate(front, start=1)}
    rows = [("plan", "total", "longest", "robots used")]
    for name, plan in (plans | {"given": given} if given else plans).items():
        rows.append((name, f"{plan.total:.2f}", f"{plan.longest:.2f}", str(_robots_used(plan))))
    picked = front.pick_index() + 1
    for number, line in enumerate(align_columns(rows)):
        yield line + (f"  <- pick (balance {front.balance:g})" if number == picked else "")


def _verdict_lines(problem: Problem, validation: Validation) -> Iterator[str]:
    if not validation.is_valid:
        yield f"The plan is invalid, with {count_of(len(validation.violations), 'violation')}:"
        yield from (f"  {printable(str(violation))}" for violation in validation.violations)
    elif left := len(validation.plan.unassigned):
        tasks = count_of(len(problem.tasks), "task")
        yield f"The plan is valid but incomplete: it leaves {left:,} of {tasks} unassigned."
    else:
        yield "The plan is valid, and serves every task."


def _bound_lines(problem: Problem, front: Front) -> Iterator[str]:
    if front.optimal:
        yield "This plan is optimal: no other has a smaller total or a shorter longest route."
        return
    bounds, gaps = (front.bounds.total, front.bounds.longest), front.bounds.gaps(front.pick())
    for name, bound, gap in zip(("total", "longest route"), bounds, gaps, strict=True):
        if bound <= 0:
            continue
        if gap == 0:
            yield f"The pick's {name} is the least possible."
        elif gap > _MAX_TELLING_GAP and has_schedule(problem, front.pick()):
            yield (
                f"The lower bound on the {name} is {bound:.2f}. It relaxes the rules, so it may be "
                "far below any plan."
            )
        else:
            yield (
                f"The pick's {name} is at most {percent_at_most(gap)} above the least possible "
                f"(lower bound {bound:.2f})."
            )
