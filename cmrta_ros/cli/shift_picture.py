"""From the report of a shift to what its picture shows."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from cmrta_ros.common.times import is_date
from cmrta_ros.mission import Period, ShiftReport, TaskState
from cmrta_ros.model import InputError
from cmrta_ros.reports.shift_report import headline, task_counts
from cmrta_ros.viz.plot import save_figure

# Periods are recorded in the order of their ends, but for the seconds that it takes to notice one.
_MAX_DISORDER_SECONDS = 10.0


def save_shift_picture(path: Path, shift: ShiftReport) -> None:
    """Save the picture in the format that the suffix of `path` names."""
    if not shift.has_history:
        raise InputError("the state file has no history to draw")
    # matplotlib takes longer to import than a report takes to make.
    from cmrta_ros.viz.intervals import Interval
    from cmrta_ros.viz.shift import RobotShift, ShiftSummary, TaskEnding, build_shift_figure

    periods = _on_the_present_clock(shift.periods)
    is_clock_kept = len(periods) == len(shift.periods)
    start = shift.detail_from or shift.started_at or 0.0
    if not is_clock_kept or start > shift.time or is_date(start) != is_date(shift.time):
        start = min((period.start for period in periods), default=shift.time)
    intervals = defaultdict(list)
    for period in periods:
        if period.end > start:
            begin = max(period.start, start)
            intervals[period.robot].append(Interval(period.activity, begin, period.end))
    summary = ShiftSummary(
        title=f"{headline(shift)}: {task_counts(shift)}",
        start=start,
        end=shift.time,
        is_partial=shift.detail_from is not None or not is_clock_kept,
        robots=[
            RobotShift(r.name, intervals[r.name], r.seconds, r.distance, r.tasks.done, r.tasks.late)
            for r in shift.robots
        ],
        endings=[
            TaskEnding(t.task_id, t.robot, t.time, t.wait, t.lateness, not t.is_completion)
            for t in shift.endings()
            if t.state is not TaskState.CANCELLED and start <= t.time <= shift.time
        ],
    )
    save_figure(path, lambda: build_shift_figure(summary))


def _on_the_present_clock(periods: Sequence[Period]) -> Sequence[Period]:
    """Return those since the clock was last set back, or first set to a date."""
    for number in range(len(periods) - 1, 0, -1):
        earlier, later = periods[number - 1].end, periods[number].end
        if earlier > later + _MAX_DISORDER_SECONDS or is_date(earlier) != is_date(later):
            return periods[number:]
    return periods
