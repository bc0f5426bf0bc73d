"""Split delimited text into rows, keeping their lines."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from cmrta_ros.files.diagnostics import Location
from cmrta_ros.files.limits import MAX_COLUMNS
from cmrta_ros.files.text import iter_lines

_LONGEST_LINE = 100_000


@dataclass(frozen=True, slots=True)
class Row:
    """Cells without the spaces round them. `is_comment` means that the line opens with `#`."""

    location: Location
    cells: list[str]
    is_comment: bool
    text: str

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, index: int) -> str:
        """Return the text in column `index`, which is empty beyond the end of the row."""
        return self.cells[index] if index < len(self.cells) else ""


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    """Yield the rows that are not empty. A space as the delimiter stands for any white space."""
    lines = enumerate(iter_lines(text), start=1)
    for number, line in lines:
        if not line.strip():
            continue
        location = Location(path, number)
        as_typed = line
        is_comment = line.lstrip().startswith("#")
        if len(line) > _LONGEST_LINE:
            raise location.error(
                f"the line is longer than the limit of {_LONGEST_LINE:,} characters"
            )
        if delimiter == " ":
            line = re.sub(r"[^\S\n]", " ", line.strip()) + "\n"
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if cells and cells[-1].endswith("\n") and not is_comment:
            cells = _spanning_lines(chain([line], (more for _, more in lines)), delimiter, location)
        if len(cells) > MAX_COLUMNS:
            raise location.error(f"there are more columns than the limit of {MAX_COLUMNS:,}")
        row = Row(location, [cell.strip() for cell in cells], is_comment, as_typed)
        if any(row.cells):
            yield row


def _spanning_lines(lines: Iterator[str], delimiter: str, location: Location) -> list[str]:
    """Read a row with a line break in quotes, strictly: a stray quote would swallow other rows."""
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise location.error("a quotation mark opens here and is not closed properly") from None
