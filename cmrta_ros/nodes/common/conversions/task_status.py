"""The tasks of a mission, which are only ever sent: TaskStatusArray.msg and TaskStatus.msg."""

from geometry_msgs.msg import Point
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.mission import MissionView, TaskView


def task_status_to_message(mission: MissionView, header: Header) -> msg.TaskStatusArray:
    """Return the open tasks, then those that were closed lately, and the totals."""
    tasks = [*mission.open_tasks.values(), *mission.closed_tasks.values()]
    return msg.TaskStatusArray(
        header=header,
        tasks=[_task_to_message(view) for view in tasks],
        open=len(mission.open_tasks),
        done=mission.done,
        failed=mission.failed,
        cancelled=mission.cancelled,
        paused=mission.paused,
    )


def _task_to_message(view: TaskView) -> msg.TaskStatus:
    return msg.TaskStatus(
        id=view.id,
        state=view.state.value,
        reason=view.reason,
        robot=view.robot,
        position=Point(x=view.job.task.x, y=view.job.task.y),
        failures=view.failures,
        times_done=view.times_done,
        duplicates=view.duplicates,
    )
