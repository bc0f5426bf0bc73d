"""Tasks or robots from a CSV or TSV file."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from cmrta_ros.files import records
from cmrta_ros.files.numbers import DecimalMark, NumberStyle
from cmrta_ros.files.records import ProblemFile, Record, blamed_on
from cmrta_ros.files.spreadsheet import from_text_cell
from cmrta_ros.files.table import Table, parse_table
from cmrta_ros.files.text import Place, quote
from cmrta_ros.model import InputError, Pose, Robot

_END_FIELDS = tuple(f"end_{name}" for name in records.POSE_FIELDS)
_TEXT_FIELDS = (*records.NAME_FIELDS, *records.LIST_FIELDS, "end")
# What spreadsheets, R and databases put in a cell that has no value.
_NOT_GIVEN = ("-", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "nan", "null", "none")
_SUM_LABEL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|average|mean):?", re.I)


def parse_task_table(text: str, path: Path, decimal: DecimalMark | None) -> ProblemFile:
    table = parse_table(text, path, records.TASK_FIELDS)
    return records.tasks_of(_records(table, path, decimal))


def parse_robot_table(text: str, path: Path, decimal: DecimalMark | None) -> tuple[Robot, ...]:
    table = parse_table(text, path, (*records.ROBOT_FIELDS, *_END_FIELDS))
    return records.robots_of(_records(table, path, decimal))


def _records(table: Table, path: Path, decimal: DecimalMark | None) -> Iterator[Record]:
    rows = [(row.place, table.cells(row)) for row in table.rows]
    numbers = (text for _, row in rows for name, text in row.items() if name not in _TEXT_FIELDS)
    style = NumberStyle(numbers, table.delimiter, decimal)
    if style.assumed:
        Place(path).warn(
            f"the point in numbers such as {quote(style.assumed)} is read as a decimal point; "
            "if it marks thousands, add --decimal comma"
        )
    if len(rows) > 1:
        _refuse_sum_row(*rows[-1])
    for place, cells in rows:
        with blamed_on(place):
            fields = _fields(cells, table, style)
        yield place, fields


def _refuse_sum_row(place: Place, last: dict[str, str]) -> None:
    for text in last.values():
        if _SUM_LABEL.fullmatch(text):
            raise place.error(
                f"the last row is named {quote(text)}, so it looks like a sum and not a place; "
                "delete it or rename it"
            )


def _fields(cells: dict[str, str], table: Table, style: NumberStyle) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, text in cells.items():
        if name in records.NAME_FIELDS:
            fields[name] = from_text_cell(text)
        elif text.lower() in _NOT_GIVEN and name not in ("x", "y"):
            continue
        elif name in _TEXT_FIELDS:
            fields[name] = records.words_of(text) if name in records.LIST_FIELDS else text
        else:
            fields[name] = style.value(text, name) * table.columns[name].scale
    _require(fields, ("x", "y"))
    if any(name in fields for name in _END_FIELDS):
        _require(fields, _END_FIELDS[:2])
        if "end" in fields:
            raise InputError("give either end, or end_x and end_y, not both")
        fields["end"] = Pose(*(fields.pop(name, None) for name in _END_FIELDS))
    return fields


def _require(fields: dict[str, Any], names: Sequence[str]) -> None:
    for name in names:
        if name not in fields:
            raise InputError(f"this row has no {name}")
