"""The largest maps accepted."""

from cmrta_ros.model import InputError

MAX_CELLS = 100_000_000
# Lines of sight pass a millionth of a cell from corners, which is exact only over so many cells.
MAX_SIDE = 100_000
MIN_RESOLUTION = 1e-6
# Noise, not size, decides these two. They hold the visibility graph to about 2 GB.
MAX_CORNERS = 4_000_000
MAX_EDGES = 20_000_000


def check_size(columns: int, rows: int) -> None:
    """Refuse a map by its size alone, so that its cells need not be read."""
    size = f"the map is {columns:,} by {rows:,} cells"
    if columns < 1 or rows < 1:
        raise InputError(f"{size}, so it is empty")
    if columns * rows > MAX_CELLS or max(columns, rows) > MAX_SIDE:
        raise InputError(
            f"{size}, but the limit is {MAX_CELLS:,} cells and {MAX_SIDE:,} a side; "
            "crop it or use a coarser resolution"
        )


def check_detail(count: int, limit: int, what: str) -> None:
    """Refuse a map whose visibility graph has a `count` of `what` that is over `limit`."""
    if count > limit:
        raise InputError(
            f"the map is too speckled to plan on: its obstacles have more than {limit:,} {what}; "
            "remove stray obstacle cells, use a coarser resolution or raise robot_radius"
        )
