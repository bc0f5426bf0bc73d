"""The front, and how the pick loads each robot."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from cmrta_ros.cli.looks import INK, colour_of, label_of
from cmrta_ros.cli.report import count_of
from cmrta_ros.model import Allocation, Front, Problem, Robot, Route

_MOST_NAMED_ROBOTS = 24
_MOST_COLOURED_BARS = 100
_SERVICE_ALPHA = 0.4


def draw_front(axes: Axes, front: Front) -> None:
    totals, longests = zip(*((plan.total, plan.longest) for plan in front), strict=True)
    pick = front.pick()
    axes.step(totals, longests, where="post", color="0.75", linewidth=1)
    axes.plot(totals, longests, "o", color="0.45", markersize=5)
    axes.plot(pick.total, pick.longest, "*", color="gold", mec=INK, markersize=17)
    axes.set(
        title=f"Front, with ★ the pick at balance {front.balance:.3g}",
        xlabel="total of all routes (s)",
        ylabel="longest route (s)",
    )
    if not pick.total:
        axes.set(xlim=(-0.1, 1), ylim=(-0.1, 1))
    axes.margins(0.1)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(useOffset=False)
    axes.grid()


def draw_loads(axes: Axes, problem: Problem, plan: Allocation) -> None:
    """Draw each robot's time, split into driving and service. A large fleet goes by rank."""
    pairs = list(zip(problem.robots, plan.routes, strict=True))
    are_named = len(pairs) <= _MOST_NAMED_ROBOTS
    order = list(range(len(pairs)))
    if not are_named:
        order.sort(key=lambda index: -plan.routes[index].cost)
    costs = np.array([plan.routes[index].cost for index in order])
    driving = np.array([pairs[index][1].distance / pairs[index][0].speed for index in order])
    ranks = np.arange(1, len(order) + 1)
    colours, height = [colour_of(index) for index in order], 0.7 if are_named else 1.0
    if len(pairs) > _MOST_COLOURED_BARS:
        colours = ["0.35"]
    if pairs:
        axes.barh(ranks, driving, height, color=colours)
        axes.barh(ranks, costs - driving, height, driving, color=colours, alpha=_SERVICE_ALPHA)
    axes.set(title="Load of each robot", xlabel="time (s)", ylim=(max(len(order), 3) + 0.6, 0.4))
    axes.set_xlim(0, 1.03 * plan.longest or 1)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")
    if are_named:
        loads = {task.id: task.load for task in problem.tasks}
        size = min(9.0, 170 / (len(pairs) + 1))
        axes.set_yticks(ranks, [label_of(robot.name) for robot in problem.robots], fontsize=size)
        notes = axes.secondary_yaxis("right")
        notes.set_yticks(
            ranks, [_note(robot, route, loads) for robot, route in pairs], fontsize=size
        )
        notes.tick_params(length=0)
        notes.spines["right"].set_visible(False)
    else:
        axes.locator_params(axis="y", integer=True)
        axes.set_ylabel("robots, busiest first")
    if not np.allclose(costs, driving):
        kinds = [
            Patch(facecolor=INK, alpha=0.8, label="driving"),
            Patch(facecolor=INK, alpha=0.8 * _SERVICE_ALPHA, label="service"),
        ]
        axes.legend(
            handles=kinds, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, fontsize=9
        )


def _note(robot: Robot, route: Route, loads: dict[str, float]) -> str:
    if route.stranded:
        return "stranded"
    note = count_of(len(route.tasks), "task")
    if carried := math.fsum(loads[task] for task in route.tasks):
        note += f", load {carried:g}" + (
            f"/{robot.capacity:g}" if robot.capacity < math.inf else ""
        )
    return note
