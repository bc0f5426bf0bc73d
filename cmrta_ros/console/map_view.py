"""The allocator's map: its picture, and the ways on it."""

import io
import itertools
import time
import zlib
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from PIL import Image

from cmrta_ros.console.state import Json
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.cell_types import INSCRIBED_COST
from cmrta_ros.maps.occupancy import FREE, OCCUPIED, UNKNOWN
from cmrta_ros.model import Point

_SECONDS_OF_SEARCH = 0.4
_MAX_KEPT_LEGS = 20_000
# Red, green, blue and opacity. They show on the light and on the dark page.
_COLOURS = {
    FREE: (0, 0, 0, 0),
    UNKNOWN: (113, 128, 150, 70),
    INSCRIBED_COST: (214, 69, 69, 45),
    OCCUPIED: (113, 128, 150, 255),
}


class MapView:
    """A `planning_map`. What is slow is made at its first use, so use it from one thread."""

    def __init__(self, grid: OccupancyMap) -> None:
        self._grid = grid
        self._metric: MapMetric | None = None
        self._corners: dict[tuple[Point, Point], list[Point]] = {}

    def describe(self) -> Json:
        """Return where the picture lies, and a `version` that changes with it."""
        grid, (height, width) = self._grid, self._grid.cells.shape
        return {
            "version": f"{width}-{zlib.crc32(grid.cells.tobytes())}",
            "origin": [grid.origin.x, grid.origin.y, grid.origin.yaw],
            "width": width * grid.resolution,
            "height": height * grid.resolution,
        }

    @cached_property
    def png(self) -> bytes:
        """One pixel for each cell, with the map's origin at the top left."""
        indices = np.zeros(256, dtype=np.uint8)
        indices[list(_COLOURS)] = range(len(_COLOURS))
        image = Image.fromarray(indices[self._grid.cells.view(np.uint8)])
        image.putpalette([part for colour in _COLOURS.values() for part in colour], "RGBA")
        image.save(file := io.BytesIO(), "PNG")
        return file.getvalue()

    def ways(self, routes: Sequence[Sequence[Point]], robot_radius: float) -> list[list[Point]]:
        """Return a line through the stops of each route, round the walls.

        When the time for that is up, the later legs of every route stay straight.
        """
        if not self._metric or self._metric.robot_radius != robot_radius:
            self._metric, self._corners = self._build_metric(robot_radius), {}
        legs = [list(itertools.pairwise(stops)) for stops in routes]
        until = time.thread_time() + _SECONDS_OF_SEARCH
        if len(self._corners) > _MAX_KEPT_LEGS:
            self._corners.clear()
        for leg in filter(None, itertools.chain(*itertools.zip_longest(*legs))):
            if leg not in self._corners and time.thread_time() < until:
                corners = self._metric.leg(*leg)[1:-1].round(2)
                self._corners[leg] = [(x, y) for x, y in corners.tolist()]
        return [
            [*stops[:1], *(p for leg in own for p in (*self._corners.get(leg, ()), leg[1]))]
            for stops, own in zip(routes, legs, strict=True)
        ]

    def _build_metric(self, robot_radius: float) -> MapMetric:
        grid = self._grid
        closed = np.where(grid.cells == INSCRIBED_COST, OCCUPIED, FREE)
        mask = OccupancyMap(closed, grid.resolution, grid.origin) if closed.any() else None
        return MapMetric(grid, robot_radius=robot_radius, keepout=mask)
