"""A shift for programs and spreadsheets: as JSON, and as one CSV table."""

import csv
import io
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from cmrta_ros.common.times import format_time, is_date
from cmrta_ros.files.tables.spreadsheet import escape_cell
from cmrta_ros.mission import ACTIVITIES, RobotTotals, ShiftReport, TaskEvent, TaskTotals

Fields = dict[str, Any]

# New columns go last, for readers that count them.
_COLUMNS = (
    *("kind", "robot", "task", "state", "start", "end", "deadline", "wait", "lateness"),
    *("done", "failed", "cancelled", "open", "on_board", "late"),
    *("mean_wait", "max_wait", "max_lateness", "distance", *ACTIVITIES),
    *("result", "result_extras", "reason", "detail_from"),
)
_TEXT_COLUMNS = ("robot", "task", "result", "result_extras", "reason")
_TIME_COLUMNS = ("start", "end", "deadline", "detail_from")


def shift_as_json(shift: ShiftReport) -> str:
    """Return the figures, the tasks and all stored events. Times are on the allocator's clock."""
    document = {
        **_shift_fields(shift),
        "seconds": shift.seconds,
        "overdue": len(shift.overdue),
        "robots": [{"name": robot.name, **_robot_fields(shift, robot)} for robot in shift.robots],
        "tasks": [{"id": task.task_id, **fields} for task, fields in _tasks(shift)],
        "events": list(map(_event_fields, shift.task_events)),
        "periods": [period._asdict() for period in shift.periods],
    }
    return json.dumps(document)


def shift_as_csv(shift: ShiftReport) -> str:
    """Return a row for the shift, one for each robot, and one for each stored or open task."""
    rows = [{"kind": "shift", **_shift_fields(shift)}]
    rows += [{"kind": "robot", "robot": r.name, **_robot_fields(shift, r)} for r in shift.robots]
    for task, fields in _tasks(shift):
        extras = "; ".join(f"{key}={value}" for key, value in task.result_extras)
        rows.append({"kind": "task", "task": task.task_id, **fields, "result_extras": extras})
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS)
    writer.writeheader()
    writer.writerows({column: _cell(column, value) for column, value in r.items()} for r in rows)
    return text.getvalue()


def _cell(column: str, value: Any) -> Any:
    if column in _TEXT_COLUMNS:
        return escape_cell(value)
    if column in _TIME_COLUMNS and value and is_date(value):
        return format_time(value)
    if isinstance(value, float):
        return f"{value:.3f}"
    return int(value) if isinstance(value, bool) else value


def _shift_fields(shift: ShiftReport) -> Fields:
    recorded = {
        "end": shift.time,
        "detail_from": shift.detail_from,
        **_task_totals_fields(shift.tasks),
        **_activity_fields(shift.robots),
    }
    return {
        "start": shift.started_at,
        **_if_recorded(shift, recorded),
        "done": shift.done,
        "failed": shift.failed,
        "cancelled": shift.cancelled,
        "open": len(shift.open_tasks),
        "on_board": len(shift.on_board),
    }


def _robot_fields(shift: ShiftReport, robot: RobotTotals) -> Fields:
    return _if_recorded(shift, _task_totals_fields(robot.tasks) | _activity_fields([robot]))


def _if_recorded(shift: ShiftReport, fields: Fields) -> Fields:
    """Return the fields, with None for each if there is no history: zeros would be false."""
    return fields if shift.has_history else dict.fromkeys(fields)


def _task_totals_fields(tasks: TaskTotals) -> Fields:
    return {
        "done": tasks.done,
        "mean_wait": tasks.mean_wait if tasks.done else None,
        "max_wait": tasks.max_wait if tasks.done else None,
        "late": tasks.late,
        "lateness": tasks.lateness,
        "max_lateness": tasks.max_lateness,
    }


def _activity_fields(robots: Sequence[RobotTotals]) -> Fields:
    seconds = {each: math.fsum(robot.seconds[each] for robot in robots) for each in ACTIVITIES}
    return {"distance": math.fsum(robot.distance for robot in robots), **seconds}


def _tasks(shift: ShiftReport) -> Iterator[tuple[TaskEvent, Fields]]:
    """Yield each occurrence that has ended, and then each that is open, with its fields."""
    for task in shift.endings():
        times = {"wait": task.wait, "lateness": task.lateness} if task.is_completion else {}
        yield task, _task_fields(task) | {"end": task.time} | times
    for task in shift.open_tasks:
        # One that is done and waits to be repeated is among those above.
        if task.state != "done":
            yield task, _task_fields(task) | _if_recorded(shift, {"start": task.released_at})


def _task_fields(task: TaskEvent) -> Fields:
    return {
        **_status_fields(task),
        "start": task.released_at,
        "end": None,
        "deadline": task.deadline if task.has_deadline else None,
        "wait": None,
        "lateness": None,
    }


def _event_fields(event: TaskEvent) -> Fields:
    return {"time": event.time, "id": event.task_id, **_status_fields(event)}


def _status_fields(task: TaskEvent) -> Fields:
    return {
        "state": task.state.value,
        "robot": task.robot,
        "on_board": task.is_on_board,
        "reason": task.reason,
        "result": task.result,
        "result_extras": [list(pair) for pair in task.result_extras],
    }
