"""Progress bars, which only a terminal gets."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from cmrta_ros import Progress

_Progress = TypeVar("_Progress")


def search_progress() -> AbstractContextManager[Callable[[Progress], None] | None]:
    """Return the `progress_bar` of a search."""

    def describe(progress: Progress) -> tuple[float, str]:
        costs = f"total {progress.total:.2f}, longest {progress.longest:.2f}"
        return progress.fraction, f"{costs} (Ctrl-C takes this)"

    return progress_bar(describe)


@contextmanager
def progress_bar(
    describe: Callable[[_Progress], tuple[float, str]],
) -> Iterator[Callable[[_Progress], None] | None]:
    """Yield a callback that draws progress, or None when no terminal would show it.

    `describe` turns the callback's argument into the fraction done and a caption.
    """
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

        def draw(progress: _Progress) -> None:
            fraction, caption = describe(progress)
            bar.set_description_str(caption, refresh=False)
            bar.update(min(int(100 * fraction), 100) - bar.n)

        yield draw
