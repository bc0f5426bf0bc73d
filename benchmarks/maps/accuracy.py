"""Compare map distances with exact geometry on drawn floors, and fast marching on Nav2's maps."""

import numpy as np
from scipy import ndimage

from benchmarks.common import markdown_table
from benchmarks.maps import exact
from benchmarks.maps.common import (
    ROBOT_RADIUS,
    Mask,
    centres,
    is_quick,
    largest_free_component,
    public_map,
    random_cells,
)
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import FloatArray

SIDE = 12.0
RESOLUTION = 0.05
# Rectangles as (left, bottom, right, top), in metres.
FLOORS = {
    "rooms": [
        (0, 5.9, 2, 6.1),
        (3, 5.9, 8.5, 6.1),
        (9.5, 5.9, 12, 6.1),
        (5.9, 0, 6.1, 1.5),
        (5.9, 2.5, 6.1, 9),
        (5.9, 10, 6.1, 12),
    ],
    "racks": [(x, y, x + 1, y + 3.5) for x in (1.5, 4.25, 7, 9.75) for y in (1.5, 7)],
    "zigzag": [(0, 2.4, 10, 2.5), (2, 4.8, 12, 4.9), (0, 7.2, 10, 7.3), (2, 9.6, 12, 9.7)],
}
# Fast marching runs between cell centres, and errs by about a cell at each bend. So it also runs
# with each cell split into this many a side.
SPLITS = {"tb3_sandbox": 9, "depot": 5, "warehouse": 3}
# It starts from a circle of this many cells, inside which distances are given to it exactly.
START_CIRCLE = 4
COLUMNS = ["Pairs", "Mean error", "Most under", "Most over", "Within 2%", "The rest, within"]


def summary(ours: FloatArray, reference: FloatArray) -> list[str]:
    errors = ours[reference > 0] / reference[reference > 0] - 1
    figures = (np.abs(errors).mean(), max(-errors.min(), 0), max(errors.max(), 0))
    within = np.abs(errors) <= 0.02
    misses = np.abs(errors * reference[reference > 0])[~within]
    rest = f"{100 * misses.max():.0f} cm" if len(misses) else ""
    return [f"{len(errors):,}", *(f"{share:.2%}" for share in (*figures, within.mean())), rest]


def compare_with_geometry(rectangles: FloatArray, radius: float, count: int) -> list[str]:
    cells = np.zeros((round(SIDE / RESOLUTION),) * 2, dtype=np.int8)
    for left, bottom, right, top in np.rint(rectangles / RESOLUTION).astype(int):
        cells[bottom:top, left:right] = 100
    points = np.random.default_rng(0).uniform(0, SIDE, (5 * count, 2))
    points = points[exact.clearance(rectangles, points) > radius][:count]
    ours = MapMetric(OccupancyMap(cells, RESOLUTION), robot_radius=radius).matrix(points)
    return summary(ours, np.triu(exact.distances(rectangles, radius, SIDE, points)))


def fast_marching_distances(floor: Mask, source: tuple[int, int], split: int) -> FloatArray:
    """Return the distance in cells from `source` to the centre of each cell."""
    import skfmm

    fine = floor.repeat(split, axis=0).repeat(split, axis=1)
    rows, columns = (
        (np.arange(size) + 0.5) / split - 0.5 - middle
        for size, middle in zip(fine.shape, source, strict=True)
    )
    from_circle = np.hypot(rows[:, np.newaxis], columns) - START_CIRCLE
    found = skfmm.distance(np.ma.masked_array(from_circle, ~fine), dx=1 / split, order=2)
    lengths: FloatArray = found.filled(np.inf)[split // 2 :: split, split // 2 :: split]
    return lengths + START_CIRCLE


def compare_with_fast_marching(name: str, split: int, source_count: int) -> list[str]:
    grid = public_map(name)
    floor = largest_free_component(grid)
    roomy = ndimage.distance_transform_edt(np.pad(floor, 1))[1:-1, 1:-1] > START_CIRCLE + 2
    sources, targets = random_cells(roomy, source_count, 0), random_cells(floor, 200, 1)
    ours = MapMetric(grid).matrix(centres(grid, np.vstack([sources, targets])))
    window = ndimage.find_objects(floor.astype(int))[0]
    corner = np.array([part.start for part in window])
    reference = np.array(
        [
            fast_marching_distances(floor[window], source, split)[tuple((targets - corner).T)]
            for source in sources - corner
        ]
    )
    reference[reference <= START_CIRCLE] = 0
    return summary(ours[:source_count, source_count:], reference * grid.resolution)


def main() -> None:
    quick = is_quick(__doc__)
    rows = [
        [name, f"{radius} m", *compare_with_geometry(np.array(floor), radius, 20 if quick else 100)]
        for name, floor in FLOORS.items()
        for radius in ((0.0,) if quick else (0.0, ROBOT_RADIUS, 0.24, 0.35))
    ]
    print(markdown_table(["Drawn floor", "Radius", *COLUMNS], rows), end="\n\n", flush=True)
    runs = [(name, split) for name, finest in SPLITS.items() for split in (1, finest)]
    rows = [
        [name, f"{split} by {split}", *compare_with_fast_marching(name, split, 1 if quick else 5)]
        for name, split in (runs[:2] if quick else runs)
    ]
    print(markdown_table(["Map", "Cells split", *COLUMNS], rows))


if __name__ == "__main__":
    main()
