"""What can be kept of a route that may break constraints."""

from collections.abc import Sequence

import numpy as np

from cmrta_ros.routing.instance import Instance


def valid_part(instance: Instance, robot: int, route: Sequence[int]) -> list[int]:
    """Go along a route, skipping each task that the robot cannot serve and still reach its end.

    Where there are shortcuts, the way to its end may lead past later tasks of the route.
    """

    def fits(tasks: list[int]) -> bool:
        return bool(
            instance.loads[tasks].sum() <= instance.capacities[robot]
            and instance.schedule(robot, tasks).distance <= instance.ranges[robot]
        )

    allowed = [task for task in route if instance.can_serve[task, robot]]
    if fits(allowed):
        return allowed
    onward = _ways_on(instance, robot, allowed) if instance.distances.has_shortcuts else {}
    kept: list[int] = []
    for task in allowed:
        rest = [task]
        while rest[-1] in onward:
            rest.append(onward[rest[-1]])
        if fits([*kept, task]) or (len(rest) > 1 and fits(kept + rest)):
            kept.append(task)
    return kept


def _ways_on(instance: Instance, robot: int, route: list[int]) -> dict[int, int]:
    """Return the next task on each task's shortest way to the end, past later tasks, if any."""
    nodes = np.array([instance.ends[robot], *reversed(route)])
    lengths = np.zeros(len(nodes))
    onward = {}
    for place in range(1, len(nodes)):
        ways = instance.between(nodes[place], nodes[:place]) + lengths[:place]
        best = int(ways.argmin())
        lengths[place] = ways[best]
        if best:
            onward[int(nodes[place])] = int(nodes[best])
    return onward
