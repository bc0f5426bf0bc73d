"""Simulated robots that drive routes which the test gives them, in place of a mission."""

import random

from cmrta_ros.protocol import Heartbeat, RouteOrder
from cmrta_ros.sim.headless.network import Network
from cmrta_ros.sim.headless.simulation import DEFAULT_RATE, Simulation


class FixedRoutes:
    """Sends each robot its `stops` once. It acknowledges nothing, so followers keep all reports."""

    def __init__(self, robots):
        self._unsent = [RouteOrder(robot.name, 1, 1, robot.stops) for robot in robots]
        self._revisions = {robot.name: 1 for robot in robots}
        self._heartbeats = 0

    def advance(self, now):
        pass

    def receive(self, message, now):
        pass

    def tick(self, now):
        orders, self._unsent = self._unsent, []
        self._heartbeats += 1
        return [*orders, Heartbeat(1, self._heartbeats, 30.0, self._revisions)]


def simulation_of(robots, *, rate=DEFAULT_RATE):
    return Simulation(FixedRoutes(robots), robots, Network(random.Random(0)), rate=rate)


def outcomes_of(robot):
    return [report.outcome for report in robot.follower.reports]


def have_reported(robots):
    """Tell if each living robot has an outcome for each of its stops."""
    return all(len(r.follower.reports) == len(r.stops) for r in robots if r.is_alive)
