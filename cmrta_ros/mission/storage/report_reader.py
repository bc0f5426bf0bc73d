"""From a state file to the report of its shift."""

import errno
import re
import tempfile
from contextlib import closing
from pathlib import Path

from cmrta_ros.mission.history import HistoryEvent, Period, RobotTotals, ShiftReport, TaskEvent
from cmrta_ros.mission.storage.database import StateFile, StateFileError, check_signature, name_of
from cmrta_ros.mission.storage.snapshot import copy_database


def read_report(path: Path) -> ShiftReport:
    """Return the shift in a state file, as of its latest commit.

    The file is neither locked nor changed, so an allocator in another process may be using it.

    Raises:
        InputError: It cannot be read, or is no state file.
    """
    with tempfile.TemporaryDirectory(prefix="cmrta-") as folder:
        copy = Path(folder, "copy.db")
        try:
            check_signature(path)
            copy_database(path, copy)
        except OSError as error:
            verb = "copied to the temporary folder" if error.errno == errno.ENOSPC else "read"
            cause = error.strerror or error
            raise StateFileError(f"{name_of(path)} cannot be {verb}: {cause}") from None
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
        robots=tuple(by_name[name] for name in sorted(by_name, key=_natural_order)),
        open_tasks=tuple(
            TaskEvent.from_view(totals.time, record.view(), started_at=mission.started_at)
            for record in state_file.open_tasks()
        ),
        task_events=tuple(event for event in events if isinstance(event, TaskEvent)),
        periods=tuple(event for event in events if isinstance(event, Period)),
        detail_from=detail_from,
    )


def _natural_order(name: str) -> str:
    """Return a key by which robot2 comes before robot10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def _recorded_at(event: HistoryEvent) -> float:
    return event.end if isinstance(event, Period) else event.time
