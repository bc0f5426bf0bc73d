"""Drawn floors, and robots with bodies and the direct driver that cross them."""

import random

import numpy as np

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose, Robot
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.sim.headless.disc_robot import DiscRobot
from support.fixed_routes import outcomes_of
from support.stops import task_stop

CELL = 0.05


def floor_of(*rooms):
    """Rooms are (left, bottom, right, top) in metres, and all else is wall."""
    cells = np.full((160, 300), 100, dtype=np.int8)
    for left, bottom, right, top in (np.round(np.array(room) / CELL).astype(int) for room in rooms):
        cells[bottom:top, left:right] = 0
    return OccupancyMap(cells, CELL)


HALL = floor_of((1, 1, 14, 7))
WEST, EAST, LANE = (1, 1, 4, 7), (11, 1, 14, 7), (4, 3.5, 11, 4.5)
ONE_LANE = floor_of(WEST, EAST, LANE)
TWO_LANES = floor_of(WEST, EAST, LANE, (4, 6, 11, 7))
DEAD_END = floor_of(WEST, LANE)


class Traveller(DiscRobot):
    """A robot with one task, at `goal`, or with none."""

    def __init__(self, name, floor, start, goal=None, radius=DEFAULT_RADIUS):
        robot = Robot(name, *start, speed=0.5)
        # The turn speed is the follower's default.
        super().__init__(robot, random.Random(0), radius=radius, walls=Walls(floor), turn_speed=1.5)
        self.stops = ()
        if goal:
            leg = MapMetric(floor, robot_radius=0.35).leg(start, goal)
            self.set_leg(*map(tuple, leg.tolist()), goal=goal)

    def set_leg(self, *corners, goal):
        self.stops = (task_stop(Pose(*goal), "t", 1, leg=corners),)

    @property
    def outcome(self):
        return next(iter(outcomes_of(self)), None)
