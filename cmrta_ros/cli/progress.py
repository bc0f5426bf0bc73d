"""Progress bars, which only a terminal gets."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cmrta_ros import Progress


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    """Yield what draws the search's progress, or None when no terminal would show it."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}% |{bar:20}| {desc}"
    # A terminal that states no size, as in some containers, would get no bar at all.
    columns, rows = os.get_terminal_size(sys.stderr.fileno())
    with tqdm(
        total=100, bar_format=layout, leave=False, miniters=0, ncols=columns or 80, nrows=rows or 24
    ) as bar:

        def draw(progress: Progress) -> None:
            costs = f"total {progress.total:.2f}, longest {progress.longest:.2f}"
            bar.set_description_str(f"{costs} (Ctrl-C takes this)", refresh=False)
            bar.update(min(int(100 * progress.fraction), 100) - bar.n)

        yield draw
