"""From a state file to the report of its shift."""

import tempfile
from contextlib import closing
from pathlib import Path

from cmrta_ros.mission.history import HistoryEvent, Period, RobotTotals, ShiftReport, TaskEvent
from cmrta_ros.mission.storage.database import StateFile, StateFileError, name_of
from cmrta_ros.mission.storage.snapshot import copy_database


def read_report(path: Path) -> ShiftReport:
    """Return the shift in a state file, as of its latest commit.

    The file is neither locked nor changed, so an allocator in another process may be using it.

    Raises:
        InputError: It cannot be read, or is no state file.
    """
    name = name_of(path)
    with tempfile.TemporaryDirectory(prefix="cmrta-") as folder:
        copy = Path(folder, "copy.db")
        try:
            if path.exists() and not path.is_file():
                raise StateFileError(f"{name} is a folder or a device")
            copy_database(path, copy)
        except OSError as error:
            raise StateFileError(f"{name} cannot be read: {error.strerror or error}") from None
        with closing(StateFile(copy, copy_of=path)) as state_file:
            return _report_of(state_file)


def _report_of(state_file: StateFile) -> ShiftReport:
    if not (mission := state_file.mission()):
        raise state_file.refusal("holds no mission")
    totals, robots = state_file.totals()
    events = state_file.latest_events()
    detail_from = None
    if len(events) < totals.events:
        detail_from = _recorded_at(events[0]) if events else totals.time
    events += filter(None, [robot.end_period(totals.time) for robot in robots])
    by_name = {row.name: RobotTotals(row.name) for row in state_file.robots()}
    by_name |= {robot.name: robot for robot in robots}
    return ShiftReport(
        started_at=mission.started_at,
        time=totals.time,
        seconds=totals.seconds,
        done=mission.counters.done,
        failed=mission.counters.failed,
        cancelled=mission.counters.cancelled,
        tasks=totals.tasks,
        robots=tuple(by_name[name] for name in sorted(by_name)),
        open_tasks=tuple(
            TaskEvent.from_view(totals.time, record.view(), started_at=mission.started_at)
            for record in state_file.open_tasks()
        ),
        task_events=tuple(event for event in events if isinstance(event, TaskEvent)),
        periods=tuple(event for event in events if isinstance(event, Period)),
        detail_from=detail_from,
    )


def _recorded_at(event: HistoryEvent) -> float:
    return event.end if isinstance(event, Period) else event.time
