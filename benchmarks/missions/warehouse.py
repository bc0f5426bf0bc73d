"""The warehouse and its robots, in metres and seconds."""

import random

import numpy as np

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import Point, Station

ROBOTS = 8
TOTES_PER_ROBOT = 3
SPEED = 1.2
HANDLING_SECONDS = 10.0
# A battery lasts for about two hours of work, and fills in twenty minutes.
FULL_RANGE = 4800.0
CHARGE_RATE = 4.0
DOCKING_SECONDS = 10.0

_WIDTH, _DEPTH = 62.0, 40.0
_CELL = 0.25
_ROBOT_RADIUS = 0.35
# Aisles and racks are each 2 m wide. A cross aisle parts the two blocks, and one runs behind them.
_AISLES = range(1, 62, 4)
_BLOCKS = ((8, 21), (24, 37))

SHELVES: list[Point] = [
    (float(x), y + 0.5) for x in _AISLES for front, back in _BLOCKS for y in range(front, back)
]
PACKING_STATIONS: list[Point] = [(x, 1.0) for x in (7.0, 23.0, 39.0, 55.0)]
CHARGERS = [
    Station(f"charger-{number}", x, 1.0, kind="charger", service_time=DOCKING_SECONDS)
    for number, x in enumerate((15.0, 47.0), 1)
]
STARTS: list[Point] = [(24.0 + 2 * number, 4.0) for number in range(ROBOTS)]


def floor_metric() -> MapMetric:
    """Return the distances on the floor, round its racks."""
    cells = np.zeros((round(_DEPTH / _CELL), round(_WIDTH / _CELL)), dtype=np.int8)
    for aisle in _AISLES[:-1]:
        for front, back in _BLOCKS:
            rows = slice(round(front / _CELL), round(back / _CELL))
            cells[rows, round((aisle + 1) / _CELL) : round((aisle + 3) / _CELL)] = 100
    return MapMetric(OccupancyMap(cells, _CELL), robot_radius=_ROBOT_RADIUS)


def initial_ranges(seed: int) -> list[float]:
    """Return the metres that the shift before has left in each robot's battery."""
    rng = random.Random(f"batteries {seed}")
    return [rng.uniform(0.3, 1.0) * FULL_RANGE for _ in range(ROBOTS)]
