"""The picture of a plan: the pick's routes, beside the front and each robot's time or schedule."""

import io
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cmrta_ros.files.output import check_output, write_whole
from cmrta_ros.files.text import PathLike
from cmrta_ros.model import Allocation, Front, InputError, Problem, Validation
from cmrta_ros.model.front import as_front

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cmrta_ros.viz.summary import FleetSummary

PLOT_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg", ".pdf")


def save_plot(
    path: PathLike,
    problem: Problem,
    front: Front | Allocation | Validation,
    *,
    tracks: Mapping[str, ArrayLike] | None = None,
    against: Front | None = None,
) -> None:
    """Save the picture in the format that the suffix of `path` names.

    A problem with times, deliveries or stations also gets a timeline for each robot.

    One plan, such as `evaluate` or `validate` returns, is drawn without the chart of a front. With
    `against`, the chart shows that front, and where the drawn plan lies beside it.

    `tracks` gives, by robot name, the (k, 2) points that a robot really drove through. They are
    drawn in place of the planned legs.
    """
    from cmrta_ros.viz.summary import FleetSummary  # Only pictures pay for the import.

    given = front if isinstance(front, Validation) else Validation(as_front(front).pick())
    plan = given.plan
    _check_plan_matches(plan, problem)
    routes = {route.robot: route for route in plan.routes}
    # A mission's plan has an order of its own. Routes under other names are taken as they come.
    if all(robot.name in routes for robot in problem.robots):
        plan = replace(plan, routes=tuple(routes[robot.name] for robot in problem.robots))
    fleet = FleetSummary.from_plan(plan)
    if against is None:
        save_summary(path, problem, fleet, front if isinstance(front, Front) else None, tracks)
    else:
        against = as_front(against)
        _check_plan_matches(against.pick(), problem)
        save_summary(path, problem, fleet, against, tracks, given=given)


def save_summary(
    path: PathLike,
    problem: Problem,
    fleet: "FleetSummary",
    front: Front | None,
    tracks: Mapping[str, ArrayLike] | None,
    *,
    given: Validation | None = None,
) -> None:
    """Save the picture of `fleet`, with a chart of `front` if there is one, and `given` in it."""
    # matplotlib takes longer to import than most plans take to make.
    from cmrta_ros.viz.figure import build_figure

    save_figure(Path(path), lambda: build_figure(problem, fleet, front, tracks, given))


def save_figure(path: Path, build: "Callable[[], Figure]") -> None:
    """Build a figure in the style of all pictures, and save it whole."""
    from cmrta_ros.viz.style import plot_style

    check_output(path, PLOT_SUFFIXES)
    picture = io.BytesIO()
    with plot_style(path):
        build().savefig(picture, format=path.suffix[1:].lower(), dpi=130)
    write_whole(path, picture.getvalue())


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
    visits = (visit for route in plan.routes for visit in route.visits)
    named = {visit.id for visit in visits if visit.kind in ("charge", "unload")}
    if unknown := named.difference(station.id for station in problem.stations):
        raise InputError(
            f"the plan is for another problem: this one has no station {min(unknown)!r}"
        )
