"""How well a run has kept its deadlines and the intervals of its patrols."""

import math
from itertools import pairwise

from cmrta_ros.sim.headless import Scenario, SimulationResult


def lateness_by_task(scenario: Scenario, result: SimulationResult) -> dict[str, list[float]]:
    """Return, by the id of each task that can be late, the seconds by which each `done` was.

    The first is due at the task's `deadline`, and each further one `max_interval` after the last.
    """
    deadlines = {task.id: task.deadline for task in scenario.problem.tasks}
    lateness = {}
    for task in result.tasks:
        deadline = deadlines.get(task.id, math.inf)
        interval = scenario.max_interval.get(task.id) or math.inf
        if min(deadline, interval) < math.inf:
            due = [deadline, *(time + interval for time in task.done)]
            lateness[task.id] = [max(0.0, a - b) for a, b in zip(task.done, due, strict=False)]
    return lateness


def longest_intervals(scenario: Scenario, result: SimulationResult) -> dict[str, float]:
    """Return, by the id of each patrol that was done, its most seconds until it was done again.

    The end of the run counts as such a time, so that a patrol that was given up shows.
    """
    return {
        task.id: max(later - time for time, later in pairwise([*task.done, result.duration]))
        for task in result.tasks
        if task.done and scenario.max_interval.get(task.id) and task.state != "cancelled"
    }
