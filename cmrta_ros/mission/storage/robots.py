"""From the live robots to their rows in the state file, and back."""

from collections.abc import Callable

from cmrta_ros.mission.assignments import Assignments, Handovers, station_stop, task_stop
from cmrta_ros.mission.fleet import Fleet, HomeTracker, RangeCounter, RobotRecord
from cmrta_ros.mission.storage.database import StateFile
from cmrta_ros.mission.storage.format import RobotRow
from cmrta_ros.mission.storage.format.robot_row import StationStopRow, TaskStopRow
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.protocol import Stop


def robot_row(robot: RobotRecord, assignments: Assignments) -> RobotRow:
    """Return what is to be stored of a robot."""
    counter, assignment = robot.range_counter, assignments[robot.name]
    # Any other robot's row is not kept up to date as it drives.
    is_tracked = robot.counts_range or counter.driven > 0 or not robot.home.has_set_off
    return RobotRow(
        name=robot.name,
        follows_route=robot.follows_route,
        stops=[_stop_row(stop) for stop in assignment.stops if stop.ticket],
        permitted=assignment.permitted,
        slot=robot.slot,
        space=robot.space,
        hold=robot.hold,
        loaded=robot.loaded,
        home=robot.home.pose,
        was_dispatched=robot.home.was_dispatched,
        has_set_off=robot.home.has_set_off,
        driven=counter.driven,
        charged=counter.charged,
        position=counter.position if is_tracked else None,
        reading=counter.reading if is_tracked else None,
    )


def restore_robots(
    state_file: StateFile,
    register: Callable[[str], RobotRecord],
    tasks: TaskRegistry,
    fleet: Fleet,
    assignments: Assignments,
    handovers: Handovers,
) -> None:
    """Add the stored robots through `register`, with their routes and unconfirmed revocations."""
    rows = state_file.robots()
    routed = {(task, row.name) for row in rows for task in row.task_ids}
    if routed != {(record.id, record.robot) for record in tasks.open.values() if record.ticket}:
        raise state_file.refusal("is damaged (its routes and its tasks disagree)")
    for row in rows:
        fleet.restore(
            register(row.name),
            follows_route=row.follows_route,
            loaded=row.loaded,
            home=HomeTracker(row.home, row.was_dispatched, row.has_set_off),
            range_counter=RangeCounter(row.driven, row.position, row.reading, row.charged),
            hold=row.hold,
            slot=row.slot,
            space=row.space,
        )
        stops = [_stop_from(stop, tasks) for stop in row.stops]
        assignments.restore(row.name, stops, permitted=row.permitted)
    for record in tasks.open.values():
        for name in record.revoked_from:
            handovers.restore(register(name).name, record.id)


def _stop_row(stop: Stop) -> TaskStopRow | StationStopRow:
    if stop.station:
        return StationStopRow(stop.station, stop.ticket, stop.charge_to)
    return TaskStopRow(stop.kind, stop.task_id)


def _stop_from(row: TaskStopRow | StationStopRow, tasks: TaskRegistry) -> Stop:
    if isinstance(row, StationStopRow):
        return station_stop(row.station, ticket=row.ticket, charge_to=row.charge_to)
    return task_stop(tasks.open[row.task_id], row.kind)
