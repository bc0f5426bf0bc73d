"""An occupancy map, with its zones and lanes, as the background of a picture."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.cell_types import INSCRIBED_COST
from cmrta_ros.maps.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from cmrta_ros.viz.site_rules import draw_site_rules

_MAX_PIXELS_A_SIDE = 1_100
_KEEPOUT_COLOUR = "#f6cfc7"
_FREE_UNKNOWN_KEEPOUT_OCCUPIED = ListedColormap(["white", "#e2e5e9", _KEEPOUT_COLOUR, "#454b54"])


def draw_planned_floor(axes: Axes, metric: MapMetric) -> list[Artist]:
    """Draw the walls, zones and lanes that `metric` plans by. Return handles for a legend."""
    grid, cells = metric.map, metric.planning_map.cells.copy()
    if metric.keepout is None and not metric.rules.zones_of("keepout"):
        cells[cells == INSCRIBED_COST] = FREE
    # Unknown space is shown, and cropped, even where robots may drive through it.
    cells[(cells == FREE) & (grid.cells == UNKNOWN)] = UNKNOWN
    draw_floor(axes, OccupancyMap(cells, grid.resolution, grid.origin))
    has_zones = (cells == INSCRIBED_COST).any()
    handles = [Patch(color=_KEEPOUT_COLOUR, label="keep-out zone")] if has_zones else []
    return [*handles, *draw_site_rules(axes, metric.rules, grid)]


def draw_floor(axes: Axes, floor: OccupancyMap) -> None:
    """Draw the known part of a map, and widen the view to hold it.

    Cells are as in `MapMetric.planning_map`.
    """
    shades = (floor.cells == UNKNOWN).astype(np.uint8)
    is_known = shades == 0
    shades[floor.cells == INSCRIBED_COST] = 2
    shades[floor.cells >= OCCUPIED] = 3
    rows, columns = (np.flatnonzero(is_known.any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        return
    bottom, left = int(rows[0]), int(columns[0])
    shades = shades[bottom : rows[-1] + 1, left : columns[-1] + 1]
    # Each pixel takes the darkest of its cells, so that thin walls survive on a large map.
    step = math.ceil(max(shades.shape) / _MAX_PIXELS_A_SIDE)
    for axis in (0, 1):
        shades = np.maximum.reduceat(shades, np.arange(0, shades.shape[axis], step), axis=axis)
    top, right = bottom + step * shades.shape[0], left + step * shades.shape[1]
    to_world = Affine2D().scale(floor.resolution).rotate(floor.origin.yaw or 0.0)
    to_world.translate(*floor.origin.position)
    image = AxesImage(
        axes,
        cmap=_FREE_UNKNOWN_KEEPOUT_OCCUPIED,
        origin="lower",
        extent=(left, right, bottom, top),
        interpolation_stage="rgba",
        transform=to_world + axes.transData,
    )
    # matplotlib 3.6 would take the extent for metres, and find no room for the panels.
    image.set_in_layout(False)
    image.set_data(shades)
    image.set_clim(0, 3)
    # Unlike imshow, this leaves the view alone, which a turned map's extent would mislead.
    axes.add_image(image)
    axes.update_datalim(floor.to_world([(x, y) for x in (left, right) for y in (bottom, top)]))
