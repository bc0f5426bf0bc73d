"""Infer the columns of a table that has no header."""

from collections.abc import Iterator, Sequence
from itertools import chain

from cmrta_ros.files.labels import (
    Column,
)
from cmrta_ros.files.numbers import number_readings, smallest_reading
from cmrta_ros.files.poses import look_like_yaws
from cmrta_ros.files.tables.rows import Row
from cmrta_ros.files.tables.table import Table, record_rows, too_wide_error


def parse_headerless(rows: Iterator[Row], delimiter: str, name: str) -> Table:
    """Return the table of rows of x and y, with perhaps a column for the field `name`.

    Any other shape raises InputError.
    """
    first = next(rows)
    used = [index for index, cell in enumerate(first.cells) if cell]
    numeric = [index for index in used if number_readings(first.cells[index])]
    label = [index for index in used if index not in numeric[-2:]]
    columns = {"x": Column(numeric[-2]), "y": Column(numeric[-1])}
    records = record_rows(chain([first], rows), columns)
    if len(used) > 3 or (
        len(numeric) == 3 and not _are_names(records, Column(used[0]), columns["y"])
    ):
        usual = _usual_headers(len(used), delimiter, name)
        raise first.location.error(
            f"there is no header, so it is not clear which of the {len(used)} columns are x and y; "
            f"add a first line that names them, such as {usual}"
        )
    if label:
        columns[name] = Column(label[0])
        order = ", ".join(sorted(columns, key=lambda field: columns[field].index))
        first.location.warn(
            f"there is no header, so the columns are read as {order}; if they are not, add one"
        )
    for row in records:
        if any(cell for index, cell in enumerate(row.cells) if index not in used):
            raise too_wide_error(row, f"line {first.location.line} has {len(used)}", delimiter)
    return Table(delimiter, columns, records)


def _usual_headers(width: int, delimiter: str, name: str) -> str:
    """Return the headers that a table of this width most often lacks."""
    usual = {
        3: ("x y yaw", "x y z", f"{name} x y"),
        4: (f"{name} x y yaw", "x y z yaw", "x y qz qw"),
        7: ("x y z qx qy qz qw",),
        8: (f"{name} x y z qx qy qz qw",),
    }.get(width, (f"{name} x y yaw ...",))
    return " or ".join(repr(header.replace(" ", delimiter)) for header in usual)


def _are_names(rows: Sequence[Row], column: Column, last: Column) -> bool:
    """Return whether a column that opens with a number goes on with words, or counts the rows.

    An x may count the rows too, so that is no proof if the `last` column may be a yaw or a z.
    """
    cells = [row.cell(column.index) for row in rows]
    if not all(map(number_readings, cells)):
        return True
    counts = ([str(start + step) for step in range(len(cells))] for start in (0, 1))
    ends = [smallest_reading(row.cell(last.index)) for row in rows]
    return len(cells) > 2 and cells in counts and any(ends) and not look_like_yaws(ends)
