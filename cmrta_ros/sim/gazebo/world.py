"""A Gazebo world whose walls are the occupied cells of a map."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np

from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.sim.gazebo.sdf import paint, pose, shape, system, tag, tags

STEP = 0.01
WALL_HEIGHT = 0.8


class Block(NamedTuple):
    """Cells from `left` and `bottom` up to, and without, `right` and `top`."""

    left: int
    bottom: int
    right: int
    top: int


def world_text(
    floor: OccupancyMap, models: Sequence[Element], *, speedup: float, has_sensors: bool
) -> str:
    """Return the SDF of a world with the walls of `floor` and these models."""
    world = tag(
        "world",
        tag("physics", *tags(max_step_size=STEP, real_time_factor=speedup), type="ignored"),
        *map(system, ("physics", "user-commands", "scene-broadcaster")),
        *([system("sensors", tag("render_engine", "ogre2"))] if has_sensors else []),
        tag("scene", *tags(ambient=(0.6, 0.6, 0.6, 1), shadows="false", grid="false")),
        tag("light", tag("direction", (-0.4, 0.3, -0.9)), type="directional", name="sun"),
        _building(floor),
        *models,
        name="floor",
    )
    root = tag("sdf", world, version="1.9")
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True)


def wall_blocks(floor: OccupancyMap) -> Iterator[Block]:
    """Cover the occupied cells exactly, joining each run to the same run in the row above."""
    solid = np.pad(floor.cells >= OCCUPIED, ((0, 1), (1, 1)))
    bottoms: dict[tuple[int, int], int] = {}
    for row, cells in enumerate(solid):
        edges = np.flatnonzero(cells[1:] != cells[:-1]).tolist()
        runs = {run: bottoms.pop(run, row) for run in zip(edges[::2], edges[1::2], strict=True)}
        yield from (Block(left, bottom, right, row) for (left, right), bottom in bottoms.items())
        bottoms = runs


def _building(floor: OccupancyMap) -> Element:
    """Return the ground and the walls as one model, whose frame is the map's origin."""
    cell = floor.resolution
    depth, width = (cell * count for count in floor.cells.shape)
    ground = shape("plane", normal=(0, 0, 1), size=(width, depth))
    parts = _solid("ground", pose(width / 2, depth / 2), ground, paint(0.92, 0.92, 0.9))
    for number, (left, bottom, right, top) in enumerate(wall_blocks(floor)):
        centre = pose((left + right) / 2 * cell, (bottom + top) / 2 * cell, WALL_HEIGHT / 2)
        box = shape("box", size=((right - left) * cell, (top - bottom) * cell, WALL_HEIGHT))
        parts += _solid(f"wall{number}", centre, box, paint(0.35, 0.38, 0.43))
    origin = pose(floor.origin.x, floor.origin.y, yaw=floor.origin.yaw or 0.0)
    link = tag("link", *parts, name="floor")
    return tag("model", tag("static", "true"), origin, link, name="building")


def _solid(name: str, place: Element, geometry: Element, material: Element) -> list[Element]:
    return [
        tag("collision", place, geometry, name=name),
        tag("visual", place, geometry, material, name=f"{name}_look"),
    ]
