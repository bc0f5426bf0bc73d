"""Charts of the front, and of each robot's time in a plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from cmrta_ros.common.text import count_of
from cmrta_ros.model import Front, Problem, Robot
from cmrta_ros.viz.style import INK, robot_colours, short_label
from cmrta_ros.viz.summary import FleetSummary, RobotSummary

_MAX_NAMED_ROBOTS = 24
_MAX_COLOURED_BARS = 100
_SERVICE_ALPHA = 0.4


class _Bar(NamedTuple):
    """One robot's row of the chart, with its seconds of driving and until it is done."""

    name: str
    colour: str
    driving: float
    finish: float
    note: str


def draw_front(axes: Axes, front: Front, title: str = "Front") -> None:
    """Draw each plan's total against its longest route, with a star on the pick."""
    totals, longests = zip(*((plan.total, plan.longest) for plan in front), strict=True)
    pick = front.pick()
    axes.step(totals, longests, where="post", color="0.75", linewidth=1)
    axes.plot(totals, longests, "o", color="0.45", markersize=5)
    axes.plot(pick.total, pick.longest, "*", color="gold", mec=INK, markersize=17)
    axes.set(
        title=f"{title} (★ pick, balance {front.balance:.3g})",
        xlabel="total of all routes (s)",
        ylabel="longest route (s)",
    )
    if not pick.total:
        axes.set(xlim=(-0.1, 1), ylim=(-0.1, 1))
    axes.margins(0.1)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(useOffset=False)
    axes.grid()


def draw_times(axes: Axes, problem: Problem, fleet: FleetSummary) -> None:
    """Draw each robot's time, split into driving and the rest. A large fleet omits idle robots."""
    loads = {task.id: task.load for task in problem.tasks}
    rows = zip(problem.robots, fleet.robots, robot_colours(fleet), strict=True)
    bars = [_bar(robot, summary, colour, loads) for robot, summary, colour in rows]
    if len(bars) > _MAX_NAMED_ROBOTS:
        bars = sorted((bar for bar in bars if bar.finish), key=lambda bar: -bar.finish)
    idle = len(problem.robots) - len(bars)
    title = "Time of each robot, as driven" if fleet.is_driven else "Planned time of each robot"
    axes.set_title(title + (f" ({idle:,} idle)" if idle else ""))
    axes.set(xlabel="time (s)", xlim=(0, 1.03 * fleet.longest or 1))
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")
    if bars:
        _draw_bars(axes, bars, "working, turning and waiting" if fleet.is_driven else "service")
    if len(bars) <= _MAX_NAMED_ROBOTS:
        _label_bars(axes, bars)
    else:
        axes.locator_params(axis="y", integer=True)
        axes.set_ylabel("robots, busiest first")
    axes.set_ylim(max(len(bars), 3) + 0.6, 0.4)


def _draw_bars(axes: Axes, bars: Sequence[_Bar], rest: str) -> None:
    """Draw the time that each distance takes at full speed, and the other time as `rest`."""
    finishes = np.array([bar.finish for bar in bars])
    driving = np.array([bar.driving for bar in bars])
    colours = [bar.colour for bar in bars] if len(bars) <= _MAX_COLOURED_BARS else ["0.35"]
    rows = np.arange(1, len(bars) + 1)
    height = 0.7 if len(bars) <= _MAX_NAMED_ROBOTS else 1.0
    axes.barh(rows, driving, height, color=colours)
    axes.barh(rows, finishes - driving, height, driving, color=colours, alpha=_SERVICE_ALPHA)
    if not np.allclose(finishes, driving):
        kinds = [
            Patch(facecolor=INK, alpha=0.8, label="driving"),
            Patch(facecolor=INK, alpha=0.8 * _SERVICE_ALPHA, label=rest),
        ]
        axes.legend(
            handles=kinds, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, fontsize=9
        )


def _label_bars(axes: Axes, bars: Sequence[_Bar]) -> None:
    rows, size = np.arange(1, len(bars) + 1), min(9.0, 170 / (len(bars) + 1))
    axes.set_yticks(rows, [short_label(bar.name) for bar in bars], fontsize=size)
    notes = axes.secondary_yaxis("right")
    notes.set_yticks(rows, [bar.note for bar in bars], fontsize=size)
    notes.tick_params(length=0)
    notes.spines["right"].set_visible(False)


def _bar(robot: Robot, summary: RobotSummary, colour: str, loads: dict[str, float]) -> _Bar:
    driving, note = robot.driving_time(summary.distance), _bar_note(robot, summary, loads)
    return _Bar(robot.name, colour, driving, summary.finish, note)


def _bar_note(robot: Robot, summary: RobotSummary, loads: dict[str, float]) -> str:
    if summary.stranded:
        return "stranded"
    note = count_of(len(summary.tasks), "task")
    if carried := math.fsum(loads[task] for task in summary.tasks):
        note += f", load {carried:g}" + (
            f"/{robot.capacity:g}" if robot.capacity < math.inf else ""
        )
    return note
