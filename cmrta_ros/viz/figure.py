"""Which panels a picture has, and where."""

import math
from collections.abc import Callable, Mapping

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase
from numpy.typing import ArrayLike

from cmrta_ros.model import Front, Problem, Validation
from cmrta_ros.routing import features
from cmrta_ros.viz.charts import draw_lateness, draw_times
from cmrta_ros.viz.front import draw_front, draw_given_plan
from cmrta_ros.viz.routes import draw_routes, label_places
from cmrta_ros.viz.summary import FleetSummary
from cmrta_ros.viz.timeline import Timeline

_WIDTH_INCHES = 14.0
_ROUTES_INCHES = 7.5


def build_figure(
    problem: Problem,
    fleet: FleetSummary,
    front: Front | None,
    tracks: Mapping[str, ArrayLike] | None,
    given: Validation | None,
) -> Figure:
    """Return the routes with charts to their right, over a timeline if the problem has times.

    Args:
        front: The front to chart, if any.
        tracks: By robot name, (k, 2) points to draw in place of its planned legs.
        given: A plan to mark in the chart of `front`.
    """
    timeline = Timeline(problem, fleet) if _has_timeline(problem, fleet) else None
    heights = [_ROUTES_INCHES, timeline.inches] if timeline else [_ROUTES_INCHES]
    figure = empty_figure(sum(heights))
    upper: FigureBase = figure
    if timeline:
        # Subfigures keep the margins of the timeline's names apart from those of the routes.
        rows = figure.add_gridspec(2, 1, height_ratios=heights)
        upper = figure.add_subfigure(rows[0])
        timeline_axes = figure.add_subfigure(rows[1]).add_subplot()
        timeline.draw(timeline_axes)

    charts: list[Callable[[Axes], None]] = []
    if front is not None:
        charts.append(lambda axes: _draw_front(axes, problem, fleet, front, given))
    if not timeline:
        charts.append(lambda axes: draw_times(axes, problem, fleet))
    elif late := fleet.late_visits:
        charts.append(lambda axes: draw_lateness(axes, late))
    grid = upper.add_gridspec(2, 2, width_ratios=(2.9, 1), wspace=0.03, hspace=0.05)
    routes_axes = upper.add_subplot(grid[:, 0] if charts else grid[:, :])
    draw_routes(routes_axes, problem, fleet, tracks)
    for row, draw in enumerate(charts):
        draw(upper.add_subplot(grid[row, 1] if len(charts) > 1 else grid[:, 1]))

    settle_layout(figure)
    label_places(routes_axes, problem)
    if timeline:
        timeline.label_visits(timeline_axes)
    return figure


def empty_figure(inches: float) -> Figure:
    """Return a figure of this height, which lays its panels out."""
    figure = Figure(figsize=(_WIDTH_INCHES, inches), layout="constrained")
    # Without a canvas, matplotlib makes a new renderer for each label that it measures.
    FigureCanvasAgg(figure)
    return figure


def settle_layout(figure: Figure) -> None:
    """Fix the panels in their places. Labels can avoid each other only from then on."""
    figure.draw_without_rendering()
    figure.set_layout_engine("none")


def _has_timeline(problem: Problem, fleet: FleetSummary) -> bool:
    used = features.features_of(problem)
    # A route with a leg that cannot be driven has no total to make a bar of.
    is_broken = fleet.planned_total == math.inf
    return fleet.has_schedules and (
        is_broken or features.is_order_dependent(used, problem.stations)
    )


def _draw_front(
    axes: Axes, problem: Problem, fleet: FleetSummary, front: Front, given: Validation | None
) -> None:
    draw_front(axes, front, "Planned front" if fleet.is_driven else "Front")
    if given:
        draw_given_plan(axes, problem, given, front.pick())
