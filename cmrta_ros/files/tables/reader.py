"""Tasks, robots, stations or places from a CSV or TSV file."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from cmrta_ros.files import records
from cmrta_ros.files.diagnostics import Location, errors_at, quote
from cmrta_ros.files.fields import RECORD_FIELDS, is_reserved
from cmrta_ros.files.numbers import DecimalMark, NumberStyle, plain_number
from cmrta_ros.files.pose_labels import QUATERNION
from cmrta_ros.files.poses import PREFIXES, look_like_yaws, normalise_poses
from cmrta_ros.files.records import Record
from cmrta_ros.files.tables.cells import cell_numbers, cell_value, is_given
from cmrta_ros.files.tables.parser import parse_table
from cmrta_ros.files.tables.table import Table
from cmrta_ros.files.tables.topic_echo import is_topic_echo, parse_topic_echo
from cmrta_ros.model import InputError

TABLE_SUFFIXES = (".csv", ".tsv")

_SUM_LABEL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|average|mean):?", re.I)


def parse_table_records(
    text: str, path: Path, kind: str, decimal: DecimalMark | None, unread: Collection[str] = ()
) -> list[Record]:
    """Return the records in the text of the table at `path`, whose `kind` is in RECORD_FIELDS.

    The columns of the `unread` fields are ignored, with a warning.
    """
    if is_topic_echo(text):
        return parse_topic_echo(text, path)
    table = parse_table(text, path, tuple(f for f in RECORD_FIELDS[kind] if f not in unread))
    rows = [(row.location, table.cells(row)) for row in table.rows]
    numbers = cell_numbers(cell for _, row in rows for cell in row.items())
    style = NumberStyle(numbers, table.delimiter, decimal)
    if style.assumed:
        Location(path).warn(
            f"the point in numbers such as {quote(style.assumed)} is read as a decimal point; "
            "if it marks thousands, add --decimal comma"
        )
    if len(rows) > 1:
        _refuse_sum_row(*rows[-1])
    quaternions = _quaternion_columns(table)
    found = []
    for location, cells in rows:
        with errors_at(location):
            found.append((location, _fields(cells, table, style, quaternions)))
    if "id" in table.columns:
        _warn_of_shifted_columns(found)
        if table.columns["id"].is_alias:
            records.deduplicate_ids(found)
    return normalise_poses(found)


def _warn_of_shifted_columns(found: Sequence[Record]) -> None:
    """Warn of rows of x, y, yaw under the header id, x, y."""
    if any(fields.keys() != {"id", "x", "y"} for _, fields in found):
        return
    if not look_like_yaws([fields["y"] for _, fields in found]):
        return
    ids = [plain_number(fields["id"]) for _, fields in found]
    if None not in ids and any(number and not number.is_integer() for number in ids):
        found[0][0].warn("the ids look like x, and y like headings; if so, the header is x, y, yaw")


def _refuse_sum_row(location: Location, last: dict[str, str]) -> None:
    for text in last.values():
        if _SUM_LABEL.fullmatch(text):
            raise location.error(
                f"the last row is named {quote(text)}, so it looks like a sum and not a place; "
                "delete it or rename it"
            )


def _quaternion_columns(table: Table) -> list[list[str]]:
    """Return the fields of each quaternion that the table has. A row gives all of them or none."""
    every = ([p + part for part in QUATERNION if p + part in table.columns] for p in PREFIXES)
    return [parts for parts in every if parts]


def _fields(
    cells: dict[str, str], table: Table, style: NumberStyle, quaternions: list[list[str]]
) -> dict[str, Any]:
    """Return the values of one row's cells, by field, in SI units."""
    has_place = "place" in cells and is_given("place", cells["place"])
    fields = {
        name: _value(name, text, table, style)
        for name, text in cells.items()
        if is_given(name, text) or (name in ("x", "y") and not has_place)
    }
    if not has_place:
        _require(fields, ("x", "y") if "x" in table.columns else ("place",))
    for parts in quaternions:
        if not fields.keys().isdisjoint(parts):
            _require(fields, parts)
    return fields


def _value(name: str, text: str, table: Table, style: NumberStyle) -> object:
    try:
        return cell_value(name, text, table.columns[name], style)
    except InputError as error:
        if is_reserved(name):
            raise
        raise InputError(f"{error}. To have the column ignored, rename it") from None


def _require(fields: dict[str, Any], names: Sequence[str]) -> None:
    for name in names:
        if name not in fields:
            raise InputError(f"this row has no {name}")
