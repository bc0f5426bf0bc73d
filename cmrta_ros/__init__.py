"""Multi-robot task allocation by multi-objective particle swarm."""

from cmrta_ros.continuous import ParetoSet, optimise
from cmrta_ros.model import (
    Allocation,
    Bounds,
    DistanceTable,
    Front,
    InputError,
    InputWarning,
    Metric,
    Pose,
    Problem,
    Robot,
    Route,
    StraightLines,
    Task,
    Unassigned,
)
from cmrta_ros.routing import PaperSettings, Progress, evaluate, solve

__all__ = [
    "Allocation",
    "Bounds",
    "DistanceTable",
    "Front",
    "InputError",
    "InputWarning",
    "Metric",
    "PaperSettings",
    "ParetoSet",
    "Pose",
    "Problem",
    "Progress",
    "Robot",
    "Route",
    "StraightLines",
    "Task",
    "Unassigned",
    "evaluate",
    "optimise",
    "solve",
]
