"""The space of routes, and `solve`, which searches it."""

from cmrta_ros.routing.evaluation import evaluate
from cmrta_ros.routing.paper import PaperSettings
from cmrta_ros.routing.progress import Progress
from cmrta_ros.routing.schedule import schedule_route
from cmrta_ros.routing.solver import solve

__all__ = ["PaperSettings", "Progress", "evaluate", "schedule_route", "solve"]
