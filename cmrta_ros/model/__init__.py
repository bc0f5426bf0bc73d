"""The model: a problem, and the plans that answer it."""

from cmrta_ros.model.allocation import Allocation, Unassigned
from cmrta_ros.model.dropoff import Dropoff
from cmrta_ros.model.errors import InputError, InputWarning
from cmrta_ros.model.front import DEFAULT_BALANCE, Bounds, Front
from cmrta_ros.model.lane import Lane
from cmrta_ros.model.metric import DistanceTable, FloatArray, Metric, StraightLines
from cmrta_ros.model.pose import Point, Pose
from cmrta_ros.model.problem import Problem
from cmrta_ros.model.robot import Robot
from cmrta_ros.model.route import Route
from cmrta_ros.model.site_rules import SiteRules
from cmrta_ros.model.station import Station
from cmrta_ros.model.task import Task
from cmrta_ros.model.violation import Validation, Violation
from cmrta_ros.model.visit import Visit
from cmrta_ros.model.zone import Zone

__all__ = [
    "DEFAULT_BALANCE",
    "Allocation",
    "Bounds",
    "DistanceTable",
    "Dropoff",
    "FloatArray",
    "Front",
    "InputError",
    "InputWarning",
    "Lane",
    "Metric",
    "Point",
    "Pose",
    "Problem",
    "Robot",
    "Route",
    "SiteRules",
    "Station",
    "StraightLines",
    "Task",
    "Unassigned",
    "Validation",
    "Violation",
    "Visit",
    "Zone",
]
