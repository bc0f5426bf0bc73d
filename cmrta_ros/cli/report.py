"""The front and its pick, as text for people."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cmrta_ros.common.text import align_columns, count_of, printable, wrap_names
from cmrta_ros.model import Allocation, Front, Problem, Route
from cmrta_ros.model.front import percent_at_most


def report(problem: Problem, front: Front, *, width: int = 100) -> str:
    """Return the tables of the front and of its pick, with lists wrapped to `width` columns."""
    pick = front.pick()
    sections = [
        [
            f"{count_of(len(problem.tasks), 'task')}, {count_of(len(problem.robots), 'robot')}: "
            f"{count_of(len(front), 'plan')} after {front.seconds:.2f} s "
            f"and {count_of(front.iterations, 'iteration')}"
        ],
        _front_lines(front),
        _route_lines(pick, width),
        _unassigned_lines(pick, width),
        _bound_lines(front),
    ]
    return "\n\n".join(text for lines in sections if (text := "\n".join(lines)))


def _front_lines(front: Front) -> Iterator[str]:
    rows = [("plan", "total", "longest", "robots used")]
    for number, plan in enumerate(front, start=1):
        used = sum(1 for route in plan.routes if route.tasks)
        rows.append((str(number), f"{plan.total:.2f}", f"{plan.longest:.2f}", str(used)))
    picked = front.pick_index() + 1
    for number, line in enumerate(align_columns(rows)):
        yield line + (f"  <- pick (balance {front.balance:g})" if number == picked else "")


def _route_lines(plan: Allocation, width: int) -> Iterator[str]:
    rows = [("robot", "cost", "distance", "finish", "tasks")]
    rows += [
        (
            printable(route.robot),
            f"{route.cost:.2f}",
            f"{route.distance:.2f}",
            f"{route.finish:.2f}",
            str(len(route.tasks)),
        )
        for route in plan.routes
    ]
    header, *lines = align_columns(rows)
    yield f"{header}  the pick, as task@arrival"
    for line, route in zip(lines, plan.routes, strict=True):
        yield from wrap_names(f"{line}  ", _visit_words(route) or [_without_tasks(route)], width)


def _visit_words(route: Route) -> Sequence[str]:
    """Return each visit with its arrival, or just the ids of a route that was made by hand."""
    return [f"{visit.id}@{visit.arrival:.1f}" for visit in route.visits] or route.tasks


def _without_tasks(route: Route) -> str:
    if route.stranded:
        return "(stranded)"
    return "(straight to its end)" if route.distance else "(idle)"


def _unassigned_lines(plan: Allocation, width: int) -> Iterator[str]:
    by_reason = defaultdict(list)
    for left in plan.unassigned:
        by_reason[left.reason].append(left.task)
    if by_reason:
        yield f"{count_of(len(plan.unassigned), 'task')} unassigned:"
    for reason, tasks in by_reason.items():
        *lines, last = wrap_names("  ", tasks, width)
        yield from (*lines, f"{last}: {printable(reason)}")


def _bound_lines(front: Front) -> Iterator[str]:
    if front.optimal:
        yield "This plan is optimal: no other has a smaller total or a shorter longest route."
        return
    bounds, gaps = (front.bounds.total, front.bounds.longest), front.bounds.gaps(front.pick())
    for name, bound, gap in zip(("total", "longest route"), bounds, gaps, strict=True):
        if bound <= 0:
            continue
        if gap == 0:
            yield f"The pick's {name} is the least possible."
        else:
            yield (
                f"The pick's {name} is at most {percent_at_most(gap)} above the least possible "
                f"(lower bound {bound:.2f})."
            )
