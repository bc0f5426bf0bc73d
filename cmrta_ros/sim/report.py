"""The result of a simulation, as text for people."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from cmrta_ros.common.text import align_columns, count_of, join_sections, printable, wrap_names
from cmrta_ros.model import Allocation
from cmrta_ros.sim.headless import RobotResult, Scenario, SimulationResult, TaskResult
from cmrta_ros.sim.punctuality import lateness_by_task, longest_intervals

_ENDINGS = {
    "finished": "until nothing was left to do",
    "one_round": "until each task had had its turn (with a duration, those that repeat go on)",
    "duration": "as long as was asked for",
    "max_duration": "until the LIMIT of one week",
    "stuck": "until the fleet was STUCK",
    "interrupted": "until it was INTERRUPTED",
}
_MAX_NAMES = 60
_MAX_CONTACTS = 5
# A fleet that has stood for this long at the end of a duration is taken to have finished.
_REST_SECONDS = 5.0


def report(
    scenario: Scenario,
    result: SimulationResult,
    *,
    width: int = 100,
    tolerance: float | None = None,
    position_errors: Sequence[float] = (),
) -> str:
    """Return what each robot did, what was not done and why, and the figures of the whole run.

    Args:
        width: The columns at which lists of tasks are wrapped.
        tolerance: The metres within which a robot had to come to a task, if that was checked.
        position_errors: How near it came to each task that is done, in metres.
    """
    plan = result.first_front.pick() if result.first_front and scenario.is_static else None
    sections = [
        [
            f"{count_of(len(result.tasks), 'task')}, {count_of(len(result.robots), 'robot')}: "
            f"simulated for {result.duration:.1f} s, {_describe_ending(result)}"
        ],
        _order_lines(result, width),
        _robot_lines(result, plan),
        _station_lines(scenario, result),
        _trouble_lines(result, width),
        [
            _finish_line(result, plan),
            *_punctuality_lines(scenario, result),
            *_measure_lines(result),
            _done_line(result, tolerance, position_errors),
        ],
    ]
    return join_sections(sections)


def _describe_ending(result: SimulationResult) -> str:
    if result.ending == "finished" and any(task.is_missed for task in result.tasks):
        return "until the fleet could do no more"
    return _ENDINGS[result.ending]


def _order_lines(result: SimulationResult, width: int) -> Iterator[str]:
    rows = [("robot", "done"), *((r.name, str(len(r.completions))) for r in result.robots)]
    header, *lines = align_columns(rows)
    yield f"{header}  in this order"
    for line, robot in zip(lines, result.robots, strict=True):
        tasks = _shortened([done.task_id for done in robot.completions])
        yield from wrap_names(
            f"{line}  ", tasks or ["(none)" if robot.distance else "(idle)"], width
        )
    if earlier := [task.id for task in result.tasks if task.was_done_earlier]:
        yield from wrap_names("Done in an earlier run: ", _shortened(earlier), width)


def _robot_lines(result: SimulationResult, plan: Allocation | None) -> Iterator[str]:
    robots = result.robots
    # A mission's plan has only the robots that were present, in an order of its own.
    by_robot = {route.robot: route for route in plan.routes} if plan else {}
    routes = [by_robot.get(robot.name) for robot in robots]
    columns: dict[str, Sequence[float | None]] = {
        "planned (m)": [route.distance if route else None for route in routes],
        "driven (m)": [robot.distance for robot in robots],
        "planned (s)": [route.finish if route else None for route in routes],
        "finish (s)": [robot.finish for robot in robots],
        "waited (s)": [robot.waited for robot in robots],
        "charging (s)": [robot.charging or None for robot in robots],
        "least range (m)": [robot.least_range for robot in robots],
    }
    cells = [
        [title, *("-" if value is None else f"{value:.1f}" for value in values)]
        for title, values in columns.items()
        if any(value is not None for value in values)
    ]
    return align_columns(list(zip(["robot", *(r.name for r in robots)], *cells, strict=True)))


def _station_lines(scenario: Scenario, result: SimulationResult) -> Iterator[str]:
    stays = defaultdict(list)
    for visit in (visit for robot in result.robots for visit in robot.visits):
        if visit.kind in ("charge", "unload"):
            stays[visit.id].append(visit)
    rows = [
        (
            printable(station.id),
            f"{len(stays[station.id]):,}",
            f"{sum(visit.departure - visit.start for visit in stays[station.id]):.1f}",
            f"{sum(visit.start - visit.arrival for visit in stays[station.id]):.1f}",
        )
        for station in scenario.problem.stations
    ]
    return align_columns([("station", "visits", "in use (s)", "queued (s)"), *rows] if rows else [])


def _trouble_lines(result: SimulationResult, width: int) -> Iterator[str]:
    for robot in result.robots:
        if robot.died is not None:
            yield f"{robot.name} died at {robot.died:.1f} s."
        elif robot.warning:
            yield printable(f"{robot.name}: {robot.warning}")
        if carried := [task.id for task in result.tasks if task.carrier == robot.name]:
            yield from wrap_names(f"Still on board {robot.name}: ", _shortened(carried), width)
    for hit in result.contacts[:_MAX_CONTACTS]:
        yield (
            f"{hit.robot} touched {hit.other or 'a wall'} at {hit.time:.1f} s, "
            f"at ({hit.x:.2f}, {hit.y:.2f})."
        )
    by_cause = defaultdict(list)
    for task in result.tasks:
        if task.is_missed:
            by_cause[_cause(task)].append(task.id)
    if cancelled := [task.id for task in result.tasks if task.state == "cancelled"]:
        yield from wrap_names("Cancelled: ", _shortened(cancelled), width)
    for cause, tasks in by_cause.items():
        *lines, last = wrap_names("MISSED ", _shortened(tasks), width)
        yield from (*lines, f"{last}: {printable(cause)}")
    for alert in result.alerts:
        # An alert about a task only repeats why it was missed.
        if not any(task.reason and task.reason in alert for task in result.tasks):
            yield f"Alert: {printable(alert)}"


def _cause(task: TaskResult) -> str:
    """Return why a task was missed."""
    if task.released is None:
        return "not yet released"
    return f"{task.state}: {task.reason}" if task.reason else task.state


def _finish_line(result: SimulationResult, plan: Allocation | None) -> str:
    """Return the makespan, which is compared with the plan only if all the work was done."""
    finish = f"Finish: {result.makespan:.1f} s"
    if missed := sum(task.is_missed for task in result.tasks):
        return f"{finish}, but with {missed:,} of {count_of(len(result.tasks), 'task')} missed."
    # A run that was cut short may have left robots on their way home.
    is_at_rest = result.ending == "finished" or (
        result.ending == "duration" and result.makespan < result.duration - _REST_SECONDS
    )
    if plan and plan.longest and is_at_rest and not any(map(_has_topped_up, result.robots)):
        if estimate := result.first_estimate:
            return (
                f"{finish}, against a first estimate of {estimate:.1f} s "
                f"({result.makespan / estimate - 1:+.1%}), or {plan.longest:.1f} s "
                "with no turns or traffic."
            )
        over = result.makespan / plan.longest - 1
        return f"{finish}, against {plan.longest:.1f} s in the first plan ({over:+.1%})."
    return f"{finish}."


def _has_topped_up(robot: RobotResult) -> bool:
    """Return whether it has charged after its last task, which a first plan may not foresee."""
    return bool(robot.visits) and robot.visits[-1].kind == "charge"


def _punctuality_lines(scenario: Scenario, result: SimulationResult) -> Iterator[str]:
    by_task = lateness_by_task(scenario, result)
    lateness = [(seconds, task) for task, each in by_task.items() for seconds in each]
    if late := [(seconds, task) for seconds, task in lateness if seconds]:
        most, task = max(late)
        yield (
            f"LATE {len(late):,} of {count_of(len(lateness), 'time')}, by "
            f"{sum(seconds for seconds, _ in late):.1f} s in all, "
            f"and at most {most:.1f} s ({printable(task)})."
        )
    elif lateness:
        yield "Nothing was done late."
    if intervals := longest_intervals(scenario, result):
        limits = scenario.max_interval
        task = max(intervals, key=lambda task: intervals[task] / limits[task])
        rank = "Furthest OVER" if intervals[task] > limits[task] else "Closest to"
        yield (
            f"{rank} its max_interval of {limits[task]:g} s: {printable(task)}, "
            f"unseen for {intervals[task]:.1f} s."
        )


def _measure_lines(result: SimulationResult) -> Iterator[str]:
    delays = [task.done[0] - (task.released or 0.0) for task in result.tasks if task.done]
    if delays:
        mean, most = fmean(delays), max(delays)
        yield f"From release to done: {mean:.1f} s on average, {most:.1f} s at most."
    if result.waits:
        wait = max(result.waits, key=lambda wait: wait.seconds)
        yield (
            f"Longest wait in traffic: {wait.robot} for {wait.other}, {wait.seconds:.0f} s "
            f"from {wait.start:.1f} s."
        )
    gaps = {"to a wall": result.wall_clearance, "between robots": result.robot_clearance}
    if least := [f"{max(gap, 0):.2f} m {where}" for where, gap in gaps.items() if gap < math.inf]:
        contacts = (
            f"There was CONTACT ({len(result.contacts):,} in all)"
            if result.contacts
            else "No contact"
        )
        yield f"Least clearance: {', '.join(least)}. {contacts}."


def _done_line(
    result: SimulationResult, tolerance: float | None, position_errors: Sequence[float]
) -> str:
    tasks = result.tasks
    done = sum(bool(task.done) or task.was_done_earlier for task in tasks)
    line = f"{done:,} of {count_of(len(tasks), 'task')} done"
    if tolerance is not None:
        line += f" within {tolerance:g} m"
    if position_errors:
        line += f", the farthest by {max(position_errors):.2f} m"
    if any(len(task.done) > 1 for task in tasks):
        line += f", {sum(len(task.done) for task in tasks):,} times in all"
    if earlier := sum(task.was_done_earlier for task in tasks):
        line += f" ({earlier:,} in an earlier run)"
    return f"{line}."


def _shortened(names: list[str]) -> list[str]:
    more = len(names) - _MAX_NAMES
    return [*names[:_MAX_NAMES], f"and {more:,} more"] if more > 1 else names
