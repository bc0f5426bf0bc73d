"""One plan, as text for people: its routes, what is late, its visits and its unassigned tasks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from cmrta_ros.common.text import align_columns, count_of, omitted, printable, wrap_names
from cmrta_ros.model import Allocation, Problem, Robot, Route, Visit
from cmrta_ros.routing.features import features_of, is_order_dependent, usable_stations

# The lines that each list has at most, unless the report is to be in full.
_MAX_LATE_TASKS = 10
_MAX_VISITS = 120
_MAX_REASONS = 30


def plan_sections(
    problem: Problem, plan: Allocation, title: str, *, width: int, full: bool
) -> list[Iterable[str]]:
    """Return the lines of each section. A plain problem's routes are just lists of tasks.

    Args:
        title: What the plan is called, such as "the pick".
        width: The columns at which lists of tasks are wrapped.
        full: List every visit, late task and reason.
    """
    unassigned = _unassigned_lines(plan, width, full)
    if full or has_schedule(problem, plan):
        times = _time_lines(problem.robots, plan, title, width)
        return [times, _late_lines(plan, full), _visit_lines(plan, full), unassigned]
    return [_route_lines(plan, title, width), unassigned]


def has_schedule(problem: Problem, plan: Allocation) -> bool:
    """Return whether there is more to the plan than the order of its tasks."""
    if is_order_dependent(features_of(problem), usable_stations(problem)):
        return True
    # A given plan may call at a station that is of no use.
    return bool(problem.stations) and any(len(r.visits) > len(r.tasks) for r in plan.routes)


def _route_lines(plan: Allocation, title: str, width: int) -> Iterator[str]:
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
    yield f"{header}  {title}, as task@arrival"
    for line, route in zip(lines, plan.routes, strict=True):
        yield from wrap_names(f"{line}  ", _visit_words(route) or [_without_tasks(route)], width)


def _visit_words(route: Route) -> Sequence[str]:
    """Return each visit with its arrival, or just the ids of a route that was made by hand."""
    return [f"{visit.id}@{visit.arrival:.1f}" for visit in route.visits] or route.tasks


def _without_tasks(route: Route) -> str:
    if route.stranded:
        return "(stranded)"
    if route.visits:
        return "(only to its end)"
    return "(straight to its end)" if route.distance else "(idle)"


def _time_lines(robots: Sequence[Robot], plan: Allocation, title: str, width: int) -> Iterator[str]:
    """Yield the table of what each robot's time goes into. Idle robots are only named."""
    used = [(robot, r) for robot, r in zip(robots, plan.routes, strict=True) if not _is_idle(r)]
    routes = [route for _, route in used]
    driving = [robot.driving_time(route.distance) for robot, route in used]
    # `max` also gives 0 for the NaN of a route that has no way.
    work = [max(0.0, route.cost - seconds) for route, seconds in zip(routes, driving, strict=True)]
    columns = {
        "robot": [printable(route.robot) for route in routes],
        "tasks": [str(len(route.tasks)) for route in routes],
        "distance": _cells(route.distance for route in routes),
        "driving": _cells(driving),
        "waiting": _cells(route.waiting for route in routes),
        "work": _cells(work),
        "charging": _cells(route.charging for route in routes),
        "finish": _cells(route.finish for route in routes),
    }
    if plan.lateness:
        columns["lateness"] = _cells(route.lateness for route in routes)
    if routes:
        header, *lines = _table(columns)
        yield from (f"The schedule of {title}:", header)
        for line, route in zip(lines, routes, strict=True):
            is_usual = route.tasks and not route.stranded
            yield line if is_usual else f"{line}  {_without_tasks(route)}"
    if idle := [route.robot for route in plan.routes if _is_idle(route)]:
        yield from wrap_names(f"{count_of(len(idle), 'idle robot')}: ", idle, width)


def _is_idle(route: Route) -> bool:
    return not (route.tasks or route.visits or route.finish or route.stranded)


def _late_lines(plan: Allocation, full: bool) -> Iterator[str]:
    late = [
        (r.robot, visit) for r in plan.routes if r.lateness for visit in r.visits if visit.lateness
    ]
    if not late:
        return
    yield f"{count_of(len(late), 'task')} late, by {plan.lateness:.2f} s in all:"
    late.sort(key=lambda each: -each[1].lateness)
    shown = late if full else late[:_MAX_LATE_TASKS]
    for robot, visit in shown:
        yield printable(
            f"  {visit.id}: {visit.lateness:.2f} s late, finished by {robot} at "
            f"{visit.departure:.2f} s"
        )
    yield from omitted(len(late) - len(shown), "more late task")


def _visit_lines(plan: Allocation, full: bool) -> Iterator[str]:
    every = ((route.robot, visit) for route in plan.routes for visit in route.visits)
    shown = list(islice(every, None if full else _MAX_VISITS))
    if not shown:
        return
    visits = [visit for _, visit in shown]
    columns: dict[str, list[str]] = {
        "robot": [printable(robot) for robot, _ in shown],
        "visit": [visit.kind for visit in visits],
        "id": [printable(visit.id) for visit in visits],
        "arrival": _cells(visit.arrival for visit in visits),
        "start": _cells(visit.start for visit in visits),
        "departure": _cells(visit.departure for visit in visits),
    }
    yield from _table(columns | _optional_columns(visits), left=3)
    yield from omitted(sum(1 for _ in every), "more visit")


def _optional_columns(visits: Sequence[Visit]) -> dict[str, list[str]]:
    """Return the columns of the load, the range and the lateness, if some visit has any."""
    columns = {}
    if any(visit.load for visit in visits):
        columns["load"] = [f"{visit.load:g}" for visit in visits]
    if any(visit.range is not None for visit in visits):
        columns["range"] = _cells(visit.range for visit in visits)
    if any(visit.lateness for visit in visits):
        columns["lateness"] = _cells(visit.lateness or None for visit in visits)
    return columns


def _unassigned_lines(plan: Allocation, width: int, full: bool) -> Iterator[str]:
    by_reason = defaultdict(list)
    for left in plan.unassigned:
        by_reason[left.reason].append(left.task)
    if by_reason:
        yield f"{count_of(len(plan.unassigned), 'task')} unassigned:"
    groups = iter(by_reason.items())
    for reason, tasks in islice(groups, None if full else _MAX_REASONS):
        *lines, last = wrap_names("  ", tasks, width)
        yield from (*lines, f"{last}: {printable(reason)}")
    yield from omitted(sum(len(tasks) for _, tasks in groups), "more unassigned task")


def _cells(values: Iterable[float | None]) -> list[str]:
    return ["" if value is None else f"{value:.2f}" for value in values]


def _table(columns: Mapping[str, Sequence[str]], left: int = 1) -> Iterator[str]:
    rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    return (line.rstrip() for line in align_columns(rows, left=left))
