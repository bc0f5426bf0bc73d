"""The nodes' own mission, follower and driver on simulated bodies, without ROS or a real clock."""

from cmrta_ros.sim.headless.result import (
    Completion,
    Contact,
    RobotResult,
    SimulationProgress,
    SimulationResult,
    TaskResult,
    Wait,
)
from cmrta_ros.sim.headless.run import simulate
from cmrta_ros.sim.headless.scenario import Fault, Scenario, TimedCommand
from cmrta_ros.sim.headless.trace import Trace

__all__ = [
    "Completion",
    "Contact",
    "Fault",
    "RobotResult",
    "Scenario",
    "SimulationProgress",
    "SimulationResult",
    "TaskResult",
    "TimedCommand",
    "Trace",
    "Wait",
    "simulate",
]
