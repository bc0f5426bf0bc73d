"""Write to a terminal or a pipe: users' text stays text, and a closed pipe is no fault."""

import os
import sys
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from cmrta_ros import Progress
from cmrta_ros.model import InputWarning


def printable(text: str) -> str:
    """Spell out control characters, which could move the cursor or forge a line."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def width_of(text: str) -> int:
    """Return how many columns `text` takes on a terminal."""
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)


def show(text: str) -> None:
    """Print the result. A reader that has left, as `head` does, has all that it wanted."""
    with suppress(BrokenPipeError):
        _write(sys.stdout, text)


def tell(kind: str, message: object) -> None:
    with suppress(OSError):
        _write(sys.stderr, f"cmrta: {kind}: {printable(str(message))}")


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each warning once, as a plain line."""
    seen: set[str] = set()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            tell("warning", message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show_warning
        yield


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


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # Python flushes once more as it exits, and would report the same fault with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
