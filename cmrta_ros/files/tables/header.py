"""Read the columns of a table from its header."""

import re
from collections.abc import Iterator, Mapping, Sequence

from cmrta_ros.files.diagnostics import Location, errors_at, quote
from cmrta_ros.files.fields import DROPOFF
from cmrta_ros.files.labels import (
    NOT_METRES,
    Column,
    has_position_labels,
    match_labels,
)
from cmrta_ros.files.numbers import number_readings
from cmrta_ros.files.tables.foreign_columns import without_foreign_columns
from cmrta_ros.files.tables.rows import Row
from cmrta_ros.files.tables.table import Table, record_rows, too_wide_error
from cmrta_ros.files.unused_labels import UnusedLabel, report_unused


def parse_with_header(
    header: Row, rows: Iterator[Row], delimiter: str, fields: tuple[str, ...]
) -> Table:
    """Return the table of `rows` under `header`, and report the columns that are not read."""
    labels = tuple(_join_spaced_labels(header.cells) if delimiter == " " else header.cells)
    with errors_at(header.location):
        layout = match_labels(labels, fields, "columns")
    columns = layout.columns
    if not {"x", "y"} <= columns.keys() and has_position_labels(labels):
        raise header.location.error(NOT_METRES)
    named = max(index for index, label in enumerate(labels) if label) + 1
    records = record_rows((row for row in rows if row.cells != header.cells), columns)
    for row in records:
        # A sheet may have notes beside its table, but a spare number is half of a split one.
        beside = row.cells[named : len(labels)] if delimiter == "," else []
        if any(row.cells[len(labels) :]) or any(map(number_readings, beside)):
            raise too_wide_error(
                row, f"the header on line {header.location.line} has {named}", delimiter
            )
    layout = without_foreign_columns(layout, labels, records, fields)
    unread = sum(map(bool, labels)) - len(layout.columns)
    _check_short_rows(header, labels[:named], records, delimiter, unread)
    unused = (
        UnusedLabel(labels[index], header.location, preferred, [row.cell(index) for row in records])
        for index, preferred in layout.unused.items()
    )
    report_unused(unused, fields, layout.columns, "column")
    _warn_of_dropoff_units(layout.columns, labels, header.location)
    return Table(delimiter, layout.columns, records)


def _warn_of_dropoff_units(
    columns: Mapping[str, Column], labels: Sequence[str], location: Location
) -> None:
    """Warn of a `dropoff_x` without a unit beside an `x (mm)`, whose unit it does not share."""
    for axis in ("x", "y"):
        own, dropoff = columns.get(axis), columns.get(DROPOFF + axis)
        if own and dropoff and own.scale not in (None, 1) and dropoff.scale is None:
            location.warn(
                f"the column {quote(labels[dropoff.index])} states no unit, so its numbers are "
                f"metres, unlike those of {quote(labels[own.index])}"
            )


def _join_spaced_labels(words: Sequence[str]) -> list[str]:
    """Return the labels of a header that was split at spaces, with units and without a `#`."""
    labels: list[str] = []
    for word in words[1:] if words[0] in ("#", "%", "//") else words:
        if labels and word.startswith(("(", "[")):
            labels[-1] += f" {word}"
        else:
            labels.append(word)
    return labels


def _check_short_rows(
    header: Row, labels: Sequence[str], rows: Sequence[Row], delimiter: str, unused: int
) -> None:
    """Refuse a row that lacks cells, unless it is the last ones that it lacks."""
    short = [row for row in rows if len(row.cells) < len(labels)]
    # A label of two words adds one that means nothing, and then no row is as wide as the header.
    is_split = delimiter == " " and unused > 0 and len(short) == len(rows)
    # Tabs that only line the columns up leave empty labels, which a long cell shifts into.
    padding = [
        index
        for index, label in enumerate(labels)
        if delimiter == "\t" and not label and any(labels[:index])
    ]
    for row in short:
        is_misaligned = delimiter == " " and not _lines_up(row.text, header.text)
        if is_split or is_misaligned or any(row.cell(index) for index in padding):
            raise row.location.error(
                f"this row has {len(row.cells)} cells under the {len(labels)} of the header on "
                f"line {header.location.line}, so it is not clear which is which; "
                "separate the columns by commas"
            )


def _lines_up(line: str, header: str) -> bool:
    """Return whether a row shows no gap for a missing cell: each is under its label, or near."""
    cells, labels = (list(re.finditer(r"\S+", each.expandtabs())) for each in (line, header))
    return "  " not in line.expandtabs().rstrip() or all(
        cell.start() < following.start() and label.start() < cell.end()
        for cell, label, following in zip(cells, labels, labels[1:], strict=False)
    )
