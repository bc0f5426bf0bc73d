"""The picture of a shift: each robot's timeline and shares of time, over the tasks' waits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from cmrta_ros.common.times import format_duration, format_time, is_date, local_time
from cmrta_ros.model import FloatArray
from cmrta_ros.viz.figure import empty_figure, settle_layout
from cmrta_ros.viz.intervals import (
    MARK_RISE,
    MAX_DETAILED_ROBOTS,
    MAX_DETAILED_VISITS,
    Interval,
    bar_height,
    draw_intervals,
    name_rows,
    timeline_inches,
)
from cmrta_ros.viz.labels import BELOW, LabelPlacer
from cmrta_ros.viz.style import ALERT, INK, LATE_RING, colour_at, legend_below, short_label

_WAITS_INCHES = 2.8
# With more intervals in a row, most would be too narrow to see, and shades take their place.
_MAX_INTERVALS = 250
_MAX_BINS = 100
_BUSY = ("driving", "working")
_MAX_TICKS = 10
_DAY = 86_400
_ROUND_SECONDS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200)
_UNITS = ((7200, 3600, "h"), (180, 60, "min"), (0, 1, "s"))
_FAILED_CROSS: dict[str, Any] = {"marker": "x", "color": ALERT, "mew": 1.5, "ls": ""}
_DOWNTIME: dict[str, Any] = {"color": ALERT, "alpha": 0.12, "lw": 0, "label": "allocator down"}
# Of the timeline's width. Less would not show.
_MIN_DOWNTIME_SHARE = 0.001


class RobotShift(NamedTuple):
    """One robot's `intervals` in the detail, and its totals over the whole shift."""

    name: str
    intervals: Sequence[Interval]
    seconds: Mapping[str, float]
    distance: float
    done: int
    late: int


class TaskEnding(NamedTuple):
    """A task that was done at `time`, or else `has_failed` then."""

    id: str
    robot: str
    time: float
    wait: float
    lateness: float
    has_failed: bool


class ShiftSummary(NamedTuple):
    """What is drawn. The detail goes from `start` to `end`, and `is_partial` if that is not all."""

    title: str
    start: float
    end: float
    is_partial: bool
    robots: Sequence[RobotShift]
    endings: Sequence[TaskEnding]


def build_shift_figure(shift: ShiftSummary) -> Figure:
    """Return the picture. The tasks are named if they are few."""
    count = len(shift.robots)
    is_detailed = count <= MAX_DETAILED_ROBOTS and len(shift.endings) <= MAX_DETAILED_VISITS
    heights = [timeline_inches(count, is_detailed=is_detailed), _WAITS_INCHES]
    figure = empty_figure(sum(heights) + 0.4)
    figure.suptitle(shift.title, x=0.005, ha="left", fontsize=13)
    grid = figure.add_gridspec(2, 2, width_ratios=(4.5, 1), height_ratios=[heights[0] - 0.6, 2])
    timeline, shares, waits = (figure.add_subplot(grid[at]) for at in ((0, 0), (0, 1), (1, 0)))
    height = bar_height(is_detailed=is_detailed)
    handles = _draw_shares(shares, shift.robots, height)
    handles += _draw_timeline(timeline, shift, height, is_detailed=is_detailed)
    distinct = {each.get_label(): each for each in handles}
    legend_below(timeline, list(distinct.values()), fontsize=9, columnspacing=1.2)
    _draw_waits(waits, shift)
    _draw_wait_histogram(figure.add_subplot(grid[1, 1], sharey=waits), shift.endings)
    settle_layout(figure)
    if is_detailed:
        placer = LabelPlacer(timeline)
        for y, task in sorted(_endings_by_row(shift), key=lambda each: not each[1].lateness):
            colour = ALERT if task.lateness or task.has_failed else INK
            anchor = (task.time, y + height / 2)
            placer.place(short_label(task.id), anchor, BELOW, color=colour, fontsize=7)
    return figure


def _draw_timeline(
    axes: Axes, shift: ShiftSummary, height: float, *, is_detailed: bool
) -> list[Artist]:
    """Draw what each robot did when, and return legend handles."""
    rows = [robot.intervals for robot in shift.robots]
    title = f"Robots since {format_time(shift.start)}" if shift.is_partial else "Robots"
    handles: list[Artist] = []
    if max(map(len, rows), default=0) > _MAX_INTERVALS:
        handles = _draw_utilisation(axes, shift, height)
        rows = [[each for each in row if _is_drawn_on_shades(each, shift)] for row in rows]
    handles += draw_intervals(axes, rows, [colour_at(0)], height)
    handles += [axes.axvspan(*span, **_DOWNTIME) for span in _downtimes(shift)]
    marks = _endings_by_row(shift)
    late = [(t.time, y) for y, t in marks if t.lateness and not t.has_failed]
    for label, style, points in (
        ("done late", LATE_RING, late if is_detailed else []),
        ("failed", _FAILED_CROSS, [(t.time, y) for y, t in marks if t.has_failed]),
    ):
        if points:
            x, y = np.transpose(points)
            handles += axes.plot(x, y - MARK_RISE, ms=7 if is_detailed else 4, label=label, **style)
    name_rows(axes, [robot.name for robot in shift.robots], [""] * len(rows))
    axes.set_title(title)
    _set_time_axis(axes, shift)
    return handles


def _downtimes(shift: ShiftSummary) -> Iterator[tuple[float, float]]:
    """Yield each span between intervals that has none of any robot, not even an idle one."""
    spans = sorted((each.start, each.end) for robot in shift.robots for each in robot.intervals)
    covered = spans[0][1] if spans else 0.0
    for start, end in spans:
        if start - covered > _MIN_DOWNTIME_SHARE * (shift.end - shift.start):
            yield covered, start
        covered = max(covered, end)


def _is_drawn_on_shades(interval: Interval, shift: ShiftSummary) -> bool:
    if interval.activity == "waiting":
        return interval.end - interval.start > (shift.end - shift.start) / _MAX_INTERVALS
    return interval.activity not in _BUSY


def _draw_utilisation(axes: Axes, shift: ShiftSummary, height: float) -> list[Artist]:
    """Shade each row by the share of time that its robot drives or works, and return handles."""
    width = _round_seconds((shift.end - shift.start) / _MAX_BINS)
    edges = np.append(np.arange(shift.start, shift.end, width), shift.end)
    shades = LinearSegmentedColormap.from_list("utilisation", ["white", colour_at(0)])
    for y, robot in enumerate(shift.robots, 1):
        busy = seconds_in_bins([i for i in robot.intervals if i.activity in _BUSY], edges)
        shares, sides = [busy / np.diff(edges)], (y - height / 2, y + height / 2)
        axes.pcolormesh(edges, sides, shares, cmap=shades, vmin=0, vmax=1, rasterized=True)
    return [
        Patch(color=shades(1.0), label=f"busy for all of {format_duration(width)}"),
        Patch(color=shades(0.5), label="for half"),
    ]


def seconds_in_bins(intervals: Sequence[Interval], edges: FloatArray) -> FloatArray:
    """Return how many seconds of the `intervals` lie between each two neighbouring `edges`."""
    starts, ends = np.reshape([(each.start, each.end) for each in intervals], (-1, 2)).T
    up_to_edges: FloatArray = np.clip(edges[:, None] - starts, 0, ends - starts).sum(axis=1)
    return np.diff(up_to_edges)


def _draw_shares(axes: Axes, robots: Sequence[RobotShift], height: float) -> list[Artist]:
    """Draw what each robot's time has gone into, and return legend handles."""
    rows = [list(_shares_of(robot)) for robot in robots]
    handles = draw_intervals(axes, rows, [colour_at(0)], height)
    name_rows(axes, [""] * len(robots), list(map(_note, robots)))
    axes.set(title="Whole shift", xlim=(0, 1), xlabel="share of its time; the rest is idle")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="x")
    return handles


def _shares_of(robot: RobotShift) -> Iterator[Interval]:
    """Yield the share of the robot's time in each activity, end to end from 0."""
    start, total = 0.0, sum(robot.seconds.values())
    for activity in ("working", "driving", "waiting", "charging", "out"):
        if seconds := robot.seconds[activity]:
            yield Interval(activity, start, start + seconds / total)
            start += seconds / total


def _note(robot: RobotShift) -> str:
    late = f" ({robot.late:,} late)" if robot.late else ""
    return f"{robot.done:,} done{late}, {robot.distance:,.0f} m"


def _draw_waits(axes: Axes, shift: ShiftSummary) -> None:
    done = [task for task in shift.endings if not task.has_failed]
    unit, name = _wait_unit(done)
    size = 5 if len(done) <= MAX_DETAILED_VISITS else 2
    handles: list[Artist] = []
    for label, is_late, style in (
        ("on time", False, {"marker": "o", "color": colour_at(0), "mew": 0, "ls": ""}),
        ("late", True, LATE_RING | {"mew": size / 4, "ms": size + 1}),
    ):
        if points := [(t.time, t.wait / unit) for t in done if bool(t.lateness) == is_late]:
            style = {"ms": size, "clip_on": False} | style
            handles += axes.plot(*np.transpose(points), label=label, **style)
    if any(task.lateness for task in done):
        axes.legend(handles=handles, loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2)
    axes.set(title="Wait of each task, from its release until it was done", ylabel=f"wait ({name})")
    axes.set_ylim(0, 1.08 * max((task.wait for task in done), default=0) / unit or 1)
    _set_time_axis(axes, shift)
    axes.grid(axis="y")


def _draw_wait_histogram(axes: Axes, endings: Sequence[TaskEnding]) -> None:
    done = [task for task in endings if not task.has_failed]
    waits = np.array([task.wait for task in done]) / _wait_unit(done)[0]
    axes.hist(
        waits, 20, range=axes.get_ylim(), orientation="horizontal", color=colour_at(0), rwidth=0.9
    )
    axes.set(xlabel="tasks", xlim=(0, max(1, axes.get_xlim()[1])))
    axes.locator_params(axis="x", nbins=4, integer=True)
    axes.tick_params(labelleft=False)
    axes.grid()


def _wait_unit(done: Sequence[TaskEnding]) -> tuple[int, str]:
    """Return the seconds in the unit that suits the longest wait, and the unit's name."""
    longest = max((task.wait for task in done), default=0)
    return next((seconds, name) for least, seconds, name in _UNITS if longest >= least)


def _endings_by_row(shift: ShiftSummary) -> list[tuple[int, TaskEnding]]:
    rows = {robot.name: y for y, robot in enumerate(shift.robots, 1)}
    return [(rows[task.robot], task) for task in shift.endings if task.robot in rows]


def _set_time_axis(axes: Axes, shift: ShiftSummary) -> None:
    """Put ticks at round times: of the day for a wall clock, or else from zero."""
    start, end = shift.start, max(shift.end, shift.start + 1)
    step = _round_seconds((end - start) / _MAX_TICKS)
    label, pattern, offset = "simulated time (h:mm:ss)", "", 0.0
    if is_date(end):
        last = local_time(end)
        label, offset = f"time ({last.tzname()})", (last.utcoffset() or timedelta()).total_seconds()
        pattern = "%H:%M:%S" if step < 60 else "%H:%M" if end - start < _DAY else "%d %b %H:%M"
    ticks = np.arange(math.ceil((start + offset) / step) * step - offset, end + 1e-6, step)
    axes.set_xticks(
        ticks, [f"{local_time(t):{pattern}}" if pattern else format_time(t) for t in ticks]
    )
    axes.set(xlabel=label, xlim=(start, end + 0.01 * (end - start)))
    axes.grid(axis="x")


def _round_seconds(least: float) -> int:
    """Return the shortest round duration that is at least `least`."""
    return next((each for each in _ROUND_SECONDS if each >= least), math.ceil(least / _DAY) * _DAY)
