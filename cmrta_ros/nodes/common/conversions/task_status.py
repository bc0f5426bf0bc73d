"""The tasks of a mission, which are only ever sent: TaskStatus.msg and TaskEvent.msg."""

import math
from collections.abc import Iterable

from geometry_msgs.msg import Point
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.mission import MissionView, TaskView
from cmrta_ros.mission.events import TaskChanged
from cmrta_ros.nodes.common.conversions.extras import extras_to_message, own_extras_to_message
from cmrta_ros.nodes.common.conversions.geometry import time_to_message


class TaskStatuses:
    """Converts tasks, and keeps the messages for the next time, when few will have changed."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[TaskView, msg.TaskStatus]] = {}

    def of(self, tasks: Iterable[TaskView]) -> list[msg.TaskStatus]:
        before, self._known = self._known, {}
        for view in tasks:
            known = before.get(view.id)
            is_same = known and known[0] is view
            self._known[view.id] = known if known and is_same else (view, _task_to_message(view))
        return [message for _, message in self._known.values()]


def task_status_to_message(
    mission: MissionView, header: Header, statuses: TaskStatuses | None = None
) -> msg.TaskStatusArray:
    """Return the open tasks, then those that were closed lately, and the totals."""
    tasks = [*mission.open_tasks.values(), *mission.closed_tasks.values()]
    return msg.TaskStatusArray(
        header=header,
        tasks=(statuses or TaskStatuses()).of(tasks),
        open=len(mission.open_tasks),
        done=mission.done,
        failed=mission.failed,
        cancelled=mission.cancelled,
        paused=mission.paused,
    )


def task_event_to_message(change: TaskChanged, sequence: int) -> msg.TaskEvent:
    task = change.task
    message = msg.TaskEvent(
        sequence=sequence,
        stamp=time_to_message(change.time),
        task=_task_to_message(task),
        open=task.is_open,
        revision=task.job.revision,
        occurrence=task.occurrence,
        release=time_to_message(task.released_at),
        deadline=time_to_message(task.deadline),
        overdue=task.is_overdue,
        carrier=task.carrier,
        on_board=task.is_on_board,
    )
    if result := task.result:
        message.outcome, message.result = result.kind, result.reason
        message.result_extras = extras_to_message(result.extras)
    return message


def _task_to_message(view: TaskView) -> msg.TaskStatus:
    return msg.TaskStatus(
        id=view.id,
        state=view.state.value,
        reason=view.reason,
        robot=view.robot,
        position=Point(x=view.due_task.x, y=view.due_task.y),
        failures=view.failures,
        times_done=view.times_done,
        duplicates=view.duplicates,
        extras=own_extras_to_message(_extras(view)),
    )


def _extras(view: TaskView) -> dict[str, str | None]:
    """Return what a listener who has missed the task's events cannot learn from other fields."""
    position, dropoff = view.load_position, view.due_task.dropoff
    return {
        "carrier": view.carrier if view.is_on_board else None,
        "load_x": position and f"{position[0]:.2f}",
        "load_y": position and f"{position[1]:.2f}",
        "dropoff_x": f"{dropoff.x:.2f}" if dropoff else None,
        "dropoff_y": f"{dropoff.y:.2f}" if dropoff else None,
        "deadline": f"{view.deadline:.3f}" if math.isfinite(view.deadline) else None,
        "urgent": "true" if view.due_task.urgent else None,
        "overdue": "true" if view.is_overdue else None,
        "result": (view.result and view.result.reason) or None,
    }
