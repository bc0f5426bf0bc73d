"""A shift, as text for people: its figures, its robots, and the tasks that deserve a look."""

import math
from collections.abc import Callable, Iterator, Sequence

from cmrta_ros.common.text import align_columns, count_of, join_sections, omitted, printable
from cmrta_ros.common.times import format_duration, format_hours, format_time, is_date, local_time
from cmrta_ros.mission import ACTIVITIES, RobotTotals, ShiftReport, TaskEvent, TaskState

# The lines that each list has at most, unless the report is to be in full.
_MAX_LISTED_TASKS = 10
# Seconds. Less is the allocator's own start.
_MIN_DOWNTIME = 2.0


def shift_report(shift: ShiftReport, *, full: bool = False) -> str:
    """Return the report. With `full`, every stored task is listed."""
    return join_sections(
        [
            _heading_lines(shift),
            _figure_lines(shift),
            _robot_lines(shift),
            *_task_sections(shift, full),
        ]
    )


def headline(shift: ShiftReport) -> str:
    """Return from when to when the shift goes, and on which clock."""
    if shift.started_at is None or not shift.has_history:
        return "Shift without a history"
    span = f"Shift from {format_time(shift.started_at)} to {_time_of(shift, shift.time)}"
    clock = local_time(shift.time).tzname() if is_date(shift.time) else "on a simulated clock"
    return f"{span} {clock}"


def task_counts(shift: ShiftReport) -> str:
    """Return how many tasks are done, failed, cancelled and open."""
    overdue = f" ({len(shift.overdue):,} overdue)" if shift.overdue else ""
    return (
        f"{shift.done:,} done, {shift.failed:,} failed, {shift.cancelled:,} cancelled, "
        f"{len(shift.open_tasks):,} open{overdue}"
    )


def _time_of(shift: ShiftReport, time: float) -> str:
    """Return a time, without its date if the whole shift is on that day."""
    times = (shift.started_at or 0.0, shift.time, time)
    is_one_day = all(map(is_date, times)) and len({local_time(t).date() for t in times}) == 1
    return format_time(time, with_date=not is_one_day)


def _heading_lines(shift: ShiftReport) -> Iterator[str]:
    if shift.started_at is None or not shift.has_history:
        yield f"{headline(shift)}: the file is of format 1, or its allocator's clock has not run."
        return
    yield f"{headline(shift)}: {format_duration(shift.seconds)} recorded"
    if abs(shift.time - shift.started_at - shift.seconds) > _MIN_DOWNTIME:
        yield "The allocator has been down, or its clock has been set. That time is not counted."
    if earlier := shift.done - shift.tasks.done:
        yield f"Of the tasks done, {earlier:,} are from before the history, and are only counted."
    if shift.detail_from is not None:
        yield (
            f"The figures cover it all. The detail of tasks and periods goes from "
            f"{_time_of(shift, shift.detail_from)}, as older events have been dropped."
        )


def _figure_lines(shift: ShiftReport) -> Iterator[str]:
    tasks = shift.tasks
    yield f"Tasks     {task_counts(shift)}"
    if not tasks.done:
        return
    yield (
        f"Wait      {format_duration(tasks.mean_wait)} on average from release until done, "
        f"and {format_duration(tasks.max_wait)} at most"
    )
    if tasks.late:
        yield (
            f"Lateness  {count_of(tasks.late, 'task')} done late, by "
            f"{format_duration(tasks.lateness)} in all, and "
            f"{format_duration(tasks.max_lateness)} at most"
        )
    else:
        yield "Lateness  no task was done late"


def _robot_lines(shift: ShiftReport) -> Iterator[str]:
    if not shift.has_history or not shift.robots:
        return
    rows: list[tuple[str, ...]] = [("robot", "done", "late", "distance (m)", *ACTIVITIES)]
    rows += [_robot_cells(robot.name, [robot]) for robot in shift.robots]
    if len(shift.robots) > 1:
        rows.append(_robot_cells("all robots", shift.robots))
    yield from align_columns(rows)


def _robot_cells(name: str, robots: Sequence[RobotTotals]) -> tuple[str, ...]:
    return (
        printable(name),
        f"{sum(robot.tasks.done for robot in robots):,}",
        f"{sum(robot.tasks.late for robot in robots):,}",
        f"{math.fsum(robot.distance for robot in robots):,.1f}",
        *(format_hours(sum(robot.seconds[each] for robot in robots)) for each in ACTIVITIES),
    )


def _task_sections(shift: ShiftReport, full: bool) -> Iterator[Iterator[str]]:
    """Yield the lists of tasks. One that is not in full has those that need somebody's notice."""

    def section(
        title: str, tasks: Sequence[TaskEvent], describe: Callable[[TaskEvent], str]
    ) -> Iterator[str]:
        shown = tasks if full else tasks[:_MAX_LISTED_TASKS]
        if shown:
            yield f"{title}:"
        yield from (printable(f"  {task.task_id}: {describe(task)}") for task in shown)
        yield from omitted(len(tasks) - len(shown), "more task")

    def ending(task: TaskEvent) -> str:
        return _ending_words(task, _time_of(shift, task.time))

    latest = {task.task_id: task.occurrence for task in shift.task_events}

    def failure(task: TaskEvent) -> str:
        is_superseded = latest[task.task_id] != task.occurrence
        return ending(task) + ("; it has been asked for again" if is_superseded else "")

    ended = sorted(shift.endings(), key=lambda task: -task.time)
    done = [task for task in ended if task.is_completion]
    late = sorted((task for task in done if task.lateness), key=lambda task: -task.lateness)
    others = [task for task in shift.open_tasks if not task.is_on_board]
    if not full:
        others = [t for t in others if t.state is TaskState.UNASSIGNED or t.is_overdue]
        done = [task for task in done if task.result]
    yield section("Loads still on board", shift.on_board, _open_words)
    yield section("Open" if full else "Unassigned or overdue", others, _open_words)
    yield section("Failed", [task for task in ended if task.state is TaskState.FAILED], failure)
    yield section("Done late", late, ending)
    yield section("Done" if full else "Latest results", done, ending)
    if full:
        yield section("Cancelled", [t for t in ended if t.state is TaskState.CANCELLED], ending)


def _open_words(task: TaskEvent) -> str:
    words = task.state.value
    if task.robot:
        words = f"on {task.robot}, {words}" if task.is_on_board else f"{words} ({task.robot})"
    if task.is_overdue:
        words += f", overdue by {format_duration(task.lateness)}"
    return words + (f": {task.reason}" if task.reason else "")


def _ending_words(task: TaskEvent, time: str) -> str:
    if not task.is_completion:
        return f"at {time}" + (f": {task.reason}" if task.reason else "")
    words = f"by {task.robot} at {time}, after {format_duration(task.wait)}"
    if task.lateness:
        words += f", {format_duration(task.lateness)} late"
    return words + (f": {task.result}" if task.result else "")
