"""Multi-robot task allocation by multi-objective particle swarm."""

try:
    from cmrta_ros.continuous import ParetoSet, optimise
except ModuleNotFoundError as error:
    # Only modules that are not compiled import Cython.
    if not str(error.name).startswith("cython"):
        raise
    raise ImportError(
        f"{__path__[0]} is cmrta_ros's source, which is not compiled. Install it with pip or "
        "colcon and start Python outside the checkout's root, or use scripts/run."
    ) from None
from cmrta_ros.model import (
    Allocation,
    Bounds,
    DistanceTable,
    Dropoff,
    Front,
    InputError,
    InputWarning,
    Lane,
    Metric,
    Pose,
    Problem,
    Robot,
    Route,
    Station,
    StraightLines,
    Task,
    Unassigned,
    Validation,
    Violation,
    Visit,
    Zone,
)
from cmrta_ros.routing import PaperSettings, Progress, evaluate, solve, validate

__all__ = [
    "Allocation",
    "Bounds",
    "DistanceTable",
    "Dropoff",
    "Front",
    "InputError",
    "InputWarning",
    "Lane",
    "Metric",
    "PaperSettings",
    "ParetoSet",
    "Pose",
    "Problem",
    "Progress",
    "Robot",
    "Route",
    "Station",
    "StraightLines",
    "Task",
    "Unassigned",
    "Validation",
    "Violation",
    "Visit",
    "Zone",
    "evaluate",
    "optimise",
    "solve",
    "validate",
]
