"""Simulated robots that share a floor."""

import math
from collections.abc import Iterable

from cmrta_ros.sim.headless.network import TIME_TOLERANCE, Network
from cmrta_ros.sim.headless.robot import SimulatedRobot

# Seconds between a robot's intents, as in the follower node, and until the others have one.
_INTENT_PERIOD = 0.1
_INTENT_LATENCY = 0.1


class SimulatedFleet:
    """Steps robots, and carries their intents to one another. It needs no allocator.

    Attributes:
        robots: By name, in the order in which they are stepped.
        carries_intents: A fleet whose robots all keep to grants has no use for them.
    """

    def __init__(self, robots: Iterable[SimulatedRobot], network: Network) -> None:
        self.robots: dict[str, SimulatedRobot] = {}
        self.carries_intents = True
        self._network = network
        self._next_intents = -math.inf
        for robot in robots:
            self.add(robot)

    def add(self, robot: SimulatedRobot) -> None:
        """Connect a robot to the network, and step it from now on."""
        self.robots[robot.name] = robot
        self._network.connect(robot.name, robot.receive)

    def living(self) -> list[SimulatedRobot]:
        return [robot for robot in self.robots.values() if robot.is_alive]

    def step(self, now: float, seconds: float) -> None:
        """Move the bodies through the `seconds` up to `now`, and then run the followers."""
        living = self.living()
        for robot in living:
            robot.move(seconds)
        self._network.deliver(now)
        for robot in living:
            robot.step(now, seconds)
        if self.carries_intents and now + TIME_TOLERANCE >= self._next_intents:
            self._next_intents = now + _INTENT_PERIOD
            for robot in living:
                if intent := robot.intent():
                    others = (name for name in self.robots if name != robot.name)
                    self._network.send(intent, robot.name, others, now + _INTENT_LATENCY)
