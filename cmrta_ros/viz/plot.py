"""The picture of `--plot`: the pick's routes, beside the front and each robot's load."""

import io
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cmrta_ros.files.diagnostics import Location
from cmrta_ros.files.output import check_output, write_whole
from cmrta_ros.files.text import PathLike
from cmrta_ros.model import Allocation, Front, InputError, Problem
from cmrta_ros.model.front import as_front

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")

_MISSING_LETTER = "Glyph .* missing from"
_STYLE = {
    # A `$` in an id is a dollar sign.
    "text.parse_math": False,
    "font.size": 10,
    "axes.titlesize": 12,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "0.6",
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
}


def save_plot(
    path: PathLike,
    problem: Problem,
    front: Front | Allocation,
    *,
    tracks: Mapping[str, ArrayLike] | None = None,
    driven: Allocation | None = None,
) -> None:
    """Save the picture in the format that the suffix of `path` names.

    One plan, such as `evaluate` returns, is drawn without the chart of a front.

    `tracks` gives, by robot name, the (k, 2) points that a robot really drove through. They are
    drawn in place of the planned legs. `driven` gives the tasks, metres and seconds that each robot
    really had, and the tasks that were not done. It is drawn in place of the pick.
    """
    # matplotlib takes longer to import than most plans take to make.
    import matplotlib.style

    path = Path(path)
    check_output(path, PLOT_SUFFIXES)
    picture = io.BytesIO()
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(record=True) as said,
    ):
        warnings.filterwarnings("always", _MISSING_LETTER)
        figure = _figure(problem, front, tracks, driven)
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_whole(path, picture.getvalue())
    others = [each.message for each in said if not re.match(_MISSING_LETTER, str(each.message))]
    if len(others) < len(said):
        Location(path).warn("the font lacks some letters of the names, which are drawn as boxes")
    for message in others:
        warnings.warn(message, stacklevel=2)


def _figure(
    problem: Problem,
    front: Front | Allocation,
    tracks: Mapping[str, ArrayLike] | None,
    driven: Allocation | None = None,
) -> "Figure":
    from matplotlib.figure import Figure

    from cmrta_ros.viz.charts import draw_front, draw_loads
    from cmrta_ros.viz.routes import draw_routes, label_tasks

    figure = Figure(figsize=(14, 7.5), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=(2.9, 1), wspace=0.03, hspace=0.05)
    routes = figure.add_subplot(grid[:, 0])
    plan, is_driven = driven or as_front(front).pick(), driven is not None
    _check_belongs(plan, problem)
    draw_routes(routes, problem, plan, tracks, is_driven=is_driven)
    loads_cell = grid[:, 1]
    if isinstance(front, Front):
        draw_front(figure.add_subplot(grid[0, 1]), front, "Planned front" if is_driven else "Front")
        loads_cell = grid[1, 1]
    draw_loads(figure.add_subplot(loads_cell), problem, plan, is_driven=is_driven)
    # Labels can avoid each other only once the layout is settled.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    label_tasks(routes, problem)
    return figure


def _check_belongs(plan: Allocation, problem: Problem) -> None:
    if len(plan.routes) != len(problem.robots):
        raise InputError(
            f"the plan is for another problem: its number of routes is {len(plan.routes):,}, "
            f"not {len(problem.robots):,}"
        )
    named = {task for route in plan.routes for task in route.tasks}
    named |= {left.task for left in plan.unassigned}
    if unknown := named.difference(task.id for task in problem.tasks):
        raise InputError(f"the plan is for another problem: this one has no task {min(unknown)!r}")
