"""A table whose columns are known, and the checks that its rows must pass."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from cmrta_ros.files.labels import Column
from cmrta_ros.files.limits import MAX_ROWS
from cmrta_ros.files.numbers import number_readings
from cmrta_ros.files.tables.rows import Row
from cmrta_ros.model import InputError

# An id such as #12, or a spreadsheet's #DIV/0! or #N/A.
_NOT_A_COMMENT = re.compile(r"#(?:\d+|[A-Z/0]+[!?]|N/A)$")


@dataclass(frozen=True)
class Table:
    """The rows that hold records, and the column of each field."""

    delimiter: str
    columns: Mapping[str, Column]
    rows: Sequence[Row]

    def cells(self, row: Row) -> dict[str, str]:
        """Return the row's text for each field whose cell is not empty."""
        columns = self.columns.items()
        return {field: text for field, column in columns if (text := row.cell(column.index))}


def has_position(row: Row, columns: Mapping[str, Column]) -> bool:
    """Return whether the row has numbers under both x and y, or else only a place."""
    cells = {
        field: row.cell(columns[field].index) for field in ("x", "y", "place") if field in columns
    }
    if cells.get("x") or cells.get("y"):
        return all(number_readings(cells.get(axis, "")) for axis in "xy")
    # The words of a comment may stand under `place` too, but seldom fill a row.
    is_full = len(row.cells) > max(1, *(column.index for column in columns.values()))
    return bool(cells.get("place")) and is_full


def record_rows(rows: Iterator[Row], columns: Mapping[str, Column]) -> list[Row]:
    """Return the rows without the comments. Refuse too many, or a row that may be either."""
    records: list[Row] = []
    marked = []
    for row in rows:
        if row.is_comment and has_position(row, columns):
            marked.append(row)
        elif row.is_comment and not _NOT_A_COMMENT.match(row.cells[0]):
            continue
        if len(records) == MAX_ROWS:
            raise row.location.error(f"there are more rows than the limit of {MAX_ROWS - 1:,}")
        records.append(row)
    if 0 < len(marked) < len(records):
        raise marked[0].location.error(
            "this row opens with '#', so it may be a comment or a record; "
            "delete it, or put its first cell in quotation marks"
        )
    return records


def too_wide_error(row: Row, expected: str, delimiter: str) -> InputError:
    """Return the error for a row with more cells than `expected` describes."""
    advice = (
        "; a decimal comma or a comma in text needs quotation marks" if delimiter == "," else ""
    )
    width = max(index for index, cell in enumerate(row.cells) if cell) + 1
    return row.location.error(f"this row has {width} cells, but {expected}{advice}")
