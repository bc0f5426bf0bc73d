"""Format text for people: counts, tables and lists. Users' text stays text."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

_NARROWEST_LIST = 24
# A longer name pushes its own line to the right, and not every line.
_WIDEST_COLUMN = 32


def printable(text: str) -> str:
    """Spell out control characters, which could move the cursor or forge a line."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def display_width(text: str) -> int:
    """Return how many columns `text` takes on a terminal."""
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)


def count_of(count: int, noun: str) -> str:
    """Return the count with its noun, such as "1 task" or "2,000 tasks"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def omitted(count: int, noun: str) -> Iterator[str]:
    """Yield the line that ends a list from which `count` were left out, unless none was."""
    if count:
        yield f"... and {count_of(count, noun)}, which --full lists"


def align_columns(rows: Sequence[Sequence[str]], *, left: int = 1) -> Iterator[str]:
    """Yield the rows with the first `left` columns to the left and the others to the right."""
    widths = [min(max(map(display_width, c)), _WIDEST_COLUMN) for c in zip(*rows, strict=True)]
    for row in rows:
        cells = [
            cell + " " * (widths[n] - display_width(cell)) for n, cell in enumerate(row[:left])
        ]
        yield "  ".join([*cells, *map(str.rjust, row[left:], widths[left:])])


def join_sections(sections: Iterable[Iterable[str]]) -> str:
    """Return the lines of the sections that have any, with a blank line between two sections."""
    return "\n\n".join(text for lines in sections if (text := "\n".join(lines)))


def wrap_names(opening: str, names: Iterable[str], width: int) -> Iterator[str]:
    """Yield `opening` and the names, wrapped between names and never inside one."""
    indent = display_width(opening)
    room = max(width - indent, _NARROWEST_LIST)
    line = ""
    for name in map(printable, names):
        if line and display_width(f"{line}, {name},") > room:
            yield f"{opening}{line},"
            opening, line = " " * indent, ""
        line += f", {name}" if line else name
    yield opening + line
