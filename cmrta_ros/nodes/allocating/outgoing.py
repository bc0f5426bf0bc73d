"""From the mission's values to messages."""

from array import array

from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Point
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Header

import cmrta_ros.msg as msg
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.mission import MissionView, TaskView
from cmrta_ros.model import Allocation, Front, Pose
from cmrta_ros.nodes.geometry import pose_to_message
from cmrta_ros.protocol import Heartbeat, Job, Stop


def task_message(job: Job) -> msg.Task:
    task = job.task
    return msg.Task(
        id=task.id,
        pose=pose_to_message(Pose(task.x, task.y, task.yaw)),
        use_heading=task.yaw is not None,
        service_time=task.service_time,
        required_capabilities=sorted(task.requires),
        load=task.load,
        priority=task.priority,
        repeat_after=float(job.repeat_after),
        revision=job.revision,
        extras=[KeyValue(key=key, value=value) for key, value in job.extras],
    )


def stop_message(stop: Stop) -> msg.RouteStop:
    return msg.RouteStop(
        kind=msg.RouteStop.TASK if stop.job else msg.RouteStop.END,
        task=task_message(stop.job) if stop.job else msg.Task(),
        ticket=stop.ticket,
        held=stop.held,
        pose=pose_to_message(stop.pose),
        use_heading=stop.use_heading,
        leg=[Point(x=x, y=y) for x, y in stop.leg],
    )


def map_message(grid: OccupancyMap, header: Header) -> OccupancyGrid:
    height, width = grid.cells.shape
    origin = pose_to_message(grid.origin)
    info = MapMetaData(resolution=grid.resolution, width=width, height=height, origin=origin)
    return OccupancyGrid(header=header, info=info, data=array("b", grid.cells.tobytes()))


def heartbeat_message(heartbeat: Heartbeat, header: Header) -> msg.Heartbeat:
    return msg.Heartbeat(
        header=header,
        session=heartbeat.session,
        sequence=heartbeat.sequence,
        timeout=heartbeat.timeout,
        robots=list(heartbeat.revisions),
        revisions=list(heartbeat.revisions.values()),
    )


def allocation_message(allocation: Allocation, plan: int, header: Header) -> msg.Allocation:
    routes = [
        msg.RouteSummary(
            robot=route.robot,
            task_ids=list(route.tasks),
            cost=float(route.cost),
            distance=float(route.distance),
            stranded=route.stranded,
        )
        for route in allocation.routes
    ]
    return msg.Allocation(
        header=header,
        plan=plan,
        total=float(allocation.total),
        longest=float(allocation.longest),
        routes=routes,
        unassigned=[
            msg.UnassignedTask(task_id=item.task, reason=item.reason)
            for item in allocation.unassigned
        ],
    )


def front_message(front: Front, selected: int, plan: int, header: Header) -> msg.ParetoFront:
    return msg.ParetoFront(
        header=header,
        allocations=[allocation_message(allocation, plan, header) for allocation in front],
        selected=selected,
        balance=float(front.balance),
        total_bound=float(front.bounds.total),
        longest_bound=float(front.bounds.longest),
        seconds=float(front.seconds),
        warnings=list(front.warnings),
    )


def status_message(mission: MissionView, header: Header) -> msg.TaskStatusArray:
    records = [*mission.open_tasks.values(), *mission.closed_tasks.values()]
    return msg.TaskStatusArray(
        header=header,
        tasks=[_task_status(record) for record in records],
        open=len(mission.open_tasks),
        done=mission.done,
        failed=mission.failed,
        cancelled=mission.cancelled,
        paused=mission.paused,
    )


def _task_status(record: TaskView) -> msg.TaskStatus:
    return msg.TaskStatus(
        id=record.id,
        state=record.state.value,
        reason=record.reason,
        robot=record.robot,
        position=Point(x=record.job.task.x, y=record.job.task.y),
        failures=record.failures,
        times_done=record.times_done,
        duplicates=record.duplicates,
    )
