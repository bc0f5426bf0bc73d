"""The schedule of a plan as a timeline, or Gantt chart, with a row for each robot."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path

from cmrta_ros.common.text import count_of
from cmrta_ros.model import FloatArray, Problem, Robot, Visit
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
from cmrta_ros.viz.labels import BELOW, LabelPlacer, Side
from cmrta_ros.viz.style import ALERT, INK, LATE_RING, legend_below, robot_colours, short_label
from cmrta_ros.viz.summary import FleetSummary, RobotSummary

_MAX_IDLE_ROWS = 3
# Seconds. A shorter wait or charge is a rounding error.
_MIN_DURATION = 1e-6
_EXCLAMATION_MARK = Path.make_compound_path(
    Path([(-0.3, 1), (0.3, 1), (0.12, -0.35), (-0.12, -0.35), (-0.3, 1)], closed=True),
    Path.circle((0, -0.78), 0.22),
)
_VISIT_SIGNS = {"pickup": "▲", "dropoff": "▼"}
_BESIDE = (Side((6, 0), "left", "center"), Side((-6, 2), "right", "bottom"))


def intervals_of(
    robot: Robot, route: RobotSummary, station_service_times: Mapping[str, float]
) -> Iterator[Interval]:
    """Yield what a robot does from 0 to its finish. Only a visit's work may be empty.

    They are in order, but for the drives of a run, which come last.
    """

    def unless_empty(activity: str, start: float, end: float) -> list[Interval]:
        return [Interval(activity, start, end)] if end - start > _MIN_DURATION else []

    def planned_drive(start: float, end: float) -> list[Interval]:
        return unless_empty("driving", start, end) if route.drives is None else []

    now = min(robot.busy_for, route.finish)
    yield from unless_empty("working", 0.0, now)
    for visit in route.visits:
        worked = visit.departure
        if visit.kind == "charge":
            worked = visit.start + station_service_times[visit.id]
        yield from planned_drive(now, visit.arrival)
        yield from unless_empty("waiting", visit.arrival, visit.start)
        yield Interval("working", visit.start, worked)
        yield from unless_empty("charging", worked, visit.departure)
        now = visit.departure
    yield from planned_drive(now, route.finish)
    yield from (Interval("driving", start, end) for start, end in route.drives or ())


class _Row(NamedTuple):
    robot: Robot
    route: RobotSummary
    colour: str


class Timeline:
    """The timeline of a plan or a run that has visits. Omits idle robots, unless they are few."""

    def __init__(self, problem: Problem, fleet: FleetSummary) -> None:
        self._problem, self._fleet = problem, fleet
        rows = list(map(_Row, problem.robots, fleet.robots, robot_colours(fleet)))
        busy = [row for row in rows if row.route.finish or row.route.visits or row.route.stranded]
        if len(rows) > min(MAX_DETAILED_ROBOTS, len(busy) + _MAX_IDLE_ROWS):
            rows = busy
        self._rows = rows
        # Each visit with the y of its row.
        self._visits = [(y, v) for y, row in enumerate(rows, 1) for v in row.route.visits]
        self._late = [(y, visit) for y, visit in self._visits if visit.lateness]
        self._is_detailed = (
            len(rows) <= MAX_DETAILED_ROBOTS and len(self._visits) <= MAX_DETAILED_VISITS
        )
        self._bar_height = bar_height(is_detailed=self._is_detailed)
        self._mark_size = 8.0 if self._is_detailed else 4.5

    @property
    def inches(self) -> float:
        """The height that it needs, with its title, axis and legend."""
        return timeline_inches(len(self._rows), is_detailed=self._is_detailed)

    def draw(self, axes: Axes) -> None:
        """Draw all but the names of the visits."""
        rows = self._rows
        service_times = {station.id: station.service_time for station in self._problem.stations}
        intervals = [list(intervals_of(row.robot, row.route, service_times)) for row in rows]
        handles = draw_intervals(axes, intervals, [row.colour for row in rows], self._bar_height)
        legend_below(axes, [*handles, *self._draw_late(axes), *self._draw_urgent(axes)])
        name_rows(axes, [row.robot.name for row in rows], [_note(row.route) for row in rows])
        axes.set(title=self._title(), xlabel="time (s)", xlim=(0, 1.02 * self._fleet.longest or 1))
        axes.grid(axis="x")

    def label_visits(self, axes: Axes) -> None:
        """Name the visits that have room for it, late ones first. The layout must be settled."""
        if not self._is_detailed:
            return
        rings = [(x, y) for x, y in self._mark_points(self._late)]
        placer = LabelPlacer(axes, rings)
        for ring, (_, visit) in zip(rings, self._late, strict=True):
            placer.place(f"{visit.lateness:,.1f} s late", ring, _BESIDE, color=ALERT, fontsize=7.5)
        for y, visit in sorted(self._visits, key=lambda each: not each[1].lateness):
            text = _VISIT_SIGNS.get(visit.kind, "") + short_label(visit.id)
            anchor = ((visit.start + visit.departure) / 2, y + self._bar_height / 2)
            placer.place(text, anchor, BELOW, color=ALERT if visit.lateness else INK, fontsize=7)

    def _draw_late(self, axes: Axes) -> list[Line2D]:
        """Ring the finish of each late task, and return legend handles."""
        if not self._late:
            return []
        finishes = self._mark_points(self._late)
        handles = axes.plot(*finishes.T, ms=self._mark_size, label="finished late", **LATE_RING)
        if self._is_detailed:
            deadlines = finishes - [(visit.lateness, 0) for _, visit in self._late]
            axes.hlines(finishes[:, 1], deadlines[:, 0], finishes[:, 0], ALERT, linewidth=1)
            handles += axes.plot(
                *deadlines.T, "|", color=ALERT, mew=1.5, ms=8, label="its deadline"
            )
        return handles

    def _draw_urgent(self, axes: Axes) -> list[Line2D]:
        """Mark the finish of each urgent task, and return the legend handle."""
        ids = {task.id for task in self._problem.tasks if task.urgent}
        urgent = [(y, v) for y, v in self._visits if v.id in ids and v.kind in ("task", "dropoff")]
        if not urgent:
            return []
        style: dict[str, Any] = {"marker": _EXCLAMATION_MARK, "color": INK, "mew": 0, "ls": ""}
        size = 4 + self._mark_size
        return axes.plot(*self._mark_points(urgent).T, ms=size, label="urgent", **style)

    def _mark_points(self, visits: Sequence[tuple[int, Visit]]) -> FloatArray:
        """Return the point above the departure of each (row, visit). The y axis points down."""
        return np.reshape([(visit.departure, y - MARK_RISE) for y, visit in visits], (-1, 2))

    def _title(self) -> str:
        title = "Schedule as driven" if self._fleet.is_driven else "Schedule"
        if self._late:
            lateness = sum(visit.lateness for _, visit in self._late)
            title += f": {count_of(len(self._late), 'task')} late, by {lateness:,.1f} s in all"
        elif any(np.isfinite(task.deadline) for task in self._problem.tasks):
            title += ": no task is finished late"
        idle = len(self._problem.robots) - len(self._rows)
        return title + (f" ({count_of(idle, 'idle robot')} not shown)" if idle else "")


def _note(route: RobotSummary) -> str:
    if route.stranded:
        return "stranded"
    late = sum(1 for visit in route.visits if visit.lateness)
    return count_of(len(route.tasks), "task") + (f", {late:,} late" if late else "")
