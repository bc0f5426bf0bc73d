"""Time 3,000 targets on maps of up to 50 million cells, clean and speckled."""

import numpy as np

from benchmarks.common import machine, markdown_table
from benchmarks.maps.common import centres, is_quick, public_map, timed
from benchmarks.processes import in_own_process
from cmrta_ros.maps import MapMetric, OccupancyMap

# Each case: a name, the warehouse's copies up and across, and the share of cells made obstacles.
CASES = [
    ("warehouse", (1, 1), 0.0),
    ("warehouse, 1 cell in 1,000 a speck", (1, 1), 1e-3),
    ("32 warehouses", (4, 8), 0.0),
    ("32 warehouses, 1 cell in 10,000 a speck", (4, 8), 1e-4),
]
# Cutting off the outer walls joins the copies into one floor.
INSIDE_THE_WALLS = np.s_[12:-12, 25:-12]


def measure(copies: tuple[int, int], speckle: float, count: int) -> list[str]:
    rng = np.random.default_rng(0)
    warehouse = public_map("warehouse")
    cells = np.tile(warehouse.cells[INSIDE_THE_WALLS], copies)
    cells.ravel()[rng.integers(cells.size, size=round(speckle * cells.size))] = 100
    grid = OccupancyMap(cells, warehouse.resolution)
    anywhere = rng.integers(cells.shape, size=(3 * count + 10, 2))
    points = centres(grid, anywhere[cells[tuple(anywhere.T)] == 0][: count + 1])

    def prepared() -> MapMetric:
        metric = MapMetric(grid)
        metric.matrix(points[:1])
        return metric

    metric, preparing = timed(prepared)
    searching = timed(lambda: metric.matrix(points[:count]))[1]
    one_more = timed(lambda: metric.matrix(points[-2:]))[1]
    return [
        f"{cells.size:,}",
        f"{preparing:.1f} s",
        f"{searching:.1f} s",
        f"{1000 * one_more:.0f} ms",
    ]


def main() -> None:
    cases, count = (CASES[:1], 50) if is_quick(__doc__) else (CASES, 3000)
    rows = []
    for name, copies, speckle in cases:
        figures, megabytes = in_own_process(measure, copies, speckle, count)
        rows.append([name, *figures, f"{megabytes:.0f} MB"])
    print(f"{machine()}\n")
    header = ["Map", "Cells", "Preparing", f"{count:,} targets", "One more", "Peak memory"]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
