"""Multi-robot task allocation by multi-objective particle swarm."""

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

__all__ = [
    "Allocation",
    "Bounds",
    "DistanceTable",
    "Front",
    "InputError",
    "InputWarning",
    "Metric",
    "Pose",
    "Problem",
    "Robot",
    "Route",
    "StraightLines",
    "Task",
    "Unassigned",
]
