"""The result of a simulation, as text for people."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from cmrta_ros.common.text import align_columns, count_of, printable, wrap_names
from cmrta_ros.model import Allocation
from cmrta_ros.sim.headless import Scenario, SimulationResult, TaskResult

_ENDINGS = {
    "finished": "until nothing was left to do",
    "duration": "as long as was asked for",
    "stuck": "until the fleet was STUCK",
    "interrupted": "until it was INTERRUPTED",
}
_MOST_NAMES = 60
_MOST_CONTACTS = 5


def report(
    scenario: Scenario, result: SimulationResult, *, width: int = 100, accuracy: str = ""
) -> str:
    """Return what each robot did, what was not done and why, and the figures of the whole run.

    `accuracy` follows the words "tasks done" in the last line.
    """
    # The first plan says little about a mission whose tasks come later, or again.
    is_static = not (scenario.release or scenario.repeat_after)
    plan = result.first_front.pick() if result.first_front and is_static else None
    sections = [
        [
            f"{count_of(len(result.tasks), 'task')}, {count_of(len(result.robots), 'robot')}: "
            f"simulated for {result.duration:.1f} s, {_ENDINGS[result.ending]}"
        ],
        _order_lines(result, width),
        _robot_lines(result, plan),
        _trouble_lines(result, width),
        _summary_lines(result, plan, accuracy),
    ]
    return "\n\n".join(text for lines in sections if (text := "\n".join(lines)))


def _order_lines(result: SimulationResult, width: int) -> Iterator[str]:
    rows = [("robot", "done"), *((r.name, str(len(r.completions))) for r in result.robots)]
    header, *lines = align_columns(rows)
    yield f"{header}  in this order"
    for line, robot in zip(lines, result.robots, strict=True):
        tasks = _shortened([done.task_id for done in robot.completions])
        yield from wrap_names(
            f"{line}  ", tasks or ["(none)" if robot.distance else "(idle)"], width
        )


def _robot_lines(result: SimulationResult, plan: Allocation | None) -> Iterator[str]:
    robots, routes = result.robots, plan.routes if plan else ()
    columns: dict[str, Sequence[float | None]] = {
        "planned (m)": [route.distance for route in routes],
        "driven (m)": [robot.distance for robot in robots],
        "planned (s)": [route.finish for route in routes],
        "finish (s)": [robot.finish for robot in robots],
        "waited (s)": [robot.waited for robot in robots],
        "least range (m)": [robot.least_range for robot in robots],
    }
    cells = [
        [title, *("-" if value is None else f"{value:.1f}" for value in values)]
        for title, values in columns.items()
        if any(value is not None for value in values)
    ]
    return align_columns(list(zip(["robot", *(r.name for r in robots)], *cells, strict=True)))


def _trouble_lines(result: SimulationResult, width: int) -> Iterator[str]:
    for robot in result.robots:
        if robot.died is not None:
            yield f"{robot.name} stopped after {robot.died:.1f} s."
        elif robot.warning:
            yield printable(f"{robot.name}: {robot.warning}")
    for hit in result.contacts[:_MOST_CONTACTS]:
        yield (
            f"{hit.robot} touched {hit.other or 'a wall'} after {hit.time:.1f} s, "
            f"at ({hit.x:.2f}, {hit.y:.2f})."
        )
    by_cause = defaultdict(list)
    for task in result.tasks:
        if not task.done:
            by_cause[_cause(task)].append(task.id)
    for cause, tasks in by_cause.items():
        *lines, last = wrap_names("MISSED ", _shortened(tasks), width)
        yield from (*lines, f"{last}: {printable(cause)}")


def _cause(task: TaskResult) -> str:
    """Return why a task was not done in this run."""
    if task.released is None:
        return "not yet released"
    if task.state == "done":
        return "the state file had it as done already"
    return f"{task.state}: {task.reason}" if task.reason else task.state


def _summary_lines(
    result: SimulationResult, plan: Allocation | None, accuracy: str
) -> Iterator[str]:
    against = ""
    if plan and plan.longest and result.ending == "finished":
        over = result.finish / plan.longest - 1
        against = f", against {plan.longest:.1f} s in the first plan ({over:+.1%})"
    yield f"Finish: {result.finish:.1f} s{against}."
    delays = [task.done[0] - (task.released or 0.0) for task in result.tasks if task.done]
    if delays:
        mean, most = fmean(delays), max(delays)
        yield f"From release to done: {mean:.1f} s on average, {most:.1f} s at most."
    gaps = {"to a wall": result.wall_clearance, "between robots": result.robot_clearance}
    if least := [f"{max(gap, 0):.2f} m {where}" for where, gap in gaps.items() if gap < math.inf]:
        contacts = (
            f"There was CONTACT ({len(result.contacts):,} in all)"
            if result.contacts
            else "No contact"
        )
        yield f"Least clearance: {', '.join(least)}. {contacts}."
    completions = sum(len(robot.completions) for robot in result.robots)
    repeats = f", {completions:,} times in all" if completions > len(delays) else ""
    yield f"{len(delays):,} of {count_of(len(result.tasks), 'task')} done{accuracy}{repeats}."


def _shortened(names: list[str]) -> list[str]:
    more = len(names) - _MOST_NAMES
    return [*names[:_MOST_NAMES], f"and {more:,} more"] if more > 1 else names
