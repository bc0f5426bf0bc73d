"""The picture of a plan: the pick's routes, beside the front and each robot's time."""

import io
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cmrta_ros.files.output import check_output, write_whole
from cmrta_ros.files.text import PathLike
from cmrta_ros.model import Allocation, Front, InputError, Problem
from cmrta_ros.model.front import as_front
from cmrta_ros.viz.summary import FleetSummary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")


def save_plot(
    path: PathLike,
    problem: Problem,
    front: Front | Allocation,
    *,
    tracks: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Save the picture in the format that the suffix of `path` names.

    One plan, such as `evaluate` returns, is drawn without the chart of a front.

    `tracks` gives, by robot name, the (k, 2) points that a robot really drove through. They are
    drawn in place of the planned legs.
    """
    plan = as_front(front).pick()
    _check_plan_matches(plan, problem)
    routes = {route.robot: route for route in plan.routes}
    # A mission's plan has an order of its own. Routes under other names are taken as they come.
    if all(robot.name in routes for robot in problem.robots):
        plan = replace(plan, routes=tuple(routes[robot.name] for robot in problem.robots))
    charted = front if isinstance(front, Front) else None
    save_summary(path, problem, FleetSummary.from_plan(plan), charted, tracks)


def save_summary(
    path: PathLike,
    problem: Problem,
    fleet: FleetSummary,
    front: Front | None,
    tracks: Mapping[str, ArrayLike] | None,
) -> None:
    """Save the picture of `fleet`, with a chart of `front` if given. See `save_plot`."""
    # matplotlib takes longer to import than most plans take to make.
    from cmrta_ros.viz.style import plot_style

    path = Path(path)
    check_output(path, PLOT_SUFFIXES)
    picture = io.BytesIO()
    with plot_style(path):
        figure = _figure(problem, fleet, front, tracks)
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_whole(path, picture.getvalue())


def _figure(
    problem: Problem,
    fleet: FleetSummary,
    front: Front | None,
    tracks: Mapping[str, ArrayLike] | None,
) -> "Figure":
    from matplotlib.figure import Figure

    from cmrta_ros.viz.charts import draw_front, draw_times
    from cmrta_ros.viz.routes import draw_routes, label_tasks

    figure = Figure(figsize=(14, 7.5), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(2.9, 1), wspace=0.03, hspace=0.05)
    routes = figure.add_subplot(grid[:, 0])
    draw_routes(routes, problem, fleet, tracks)
    times_cell = grid[:, 1]
    if front is not None:
        title = "Planned front" if fleet.is_driven else "Front"
        draw_front(figure.add_subplot(grid[0, 1]), front, title)
        times_cell = grid[1, 1]
    draw_times(figure.add_subplot(times_cell), problem, fleet)
    # Labels can avoid each other only once the layout is settled.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    label_tasks(routes, problem)
    return figure


def _check_plan_matches(plan: Allocation, problem: Problem) -> None:
    if len(plan.routes) != len(problem.robots):
        raise InputError(
            f"the plan is for another problem: its number of routes is {len(plan.routes):,}, "
            f"not {len(problem.robots):,}"
        )
    named = {task for route in plan.routes for task in route.tasks}
    named |= {left.task for left in plan.unassigned}
    if unknown := named.difference(task.id for task in problem.tasks):
        raise InputError(f"the plan is for another problem: this one has no task {min(unknown)!r}")
