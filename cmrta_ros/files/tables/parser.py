"""Find the delimiter of a CSV or TSV file, and where its table starts."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, islice, product
from pathlib import Path

from cmrta_ros.files.diagnostics import Location, quote
from cmrta_ros.files.labels import (
    NOT_METRES,
    has_place_label,
    has_position_labels,
    is_geographic,
)
from cmrta_ros.files.limits import MAX_TITLE_ROWS
from cmrta_ros.files.numbers import number_readings
from cmrta_ros.files.tables.header import parse_with_header
from cmrta_ros.files.tables.headerless import parse_headerless
from cmrta_ros.files.tables.rows import Row, split_rows
from cmrta_ros.files.tables.table import Table, has_position
from cmrta_ros.model import InputError

# The comma comes late because it may also be the decimal mark.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_STATED_DELIMITER = re.compile(r'"?sep=([^"\n])"?(?=\n)', re.I)

_HeaderTest = Callable[[Sequence[str]], bool]


def parse_table(text: str, path: Path, fields: tuple[str, ...]) -> Table:
    """Return the table of records with these `fields`, of which the first names a record."""
    text, delimiters = possible_delimiters(text)
    first_rows, errors = first_rows_by_delimiter(text, delimiters, path)
    starts = {
        delimiter: start
        for delimiter, top in first_rows.items()
        if (start := _find_first_record(top)) is not None
    }
    # Above rows of numbers, a lone "Place" is a title.
    has_place: _HeaderTest = partial(has_place_label, fields=fields, alone=not starts)
    for is_header, (delimiter, top) in product(
        (has_position_labels, has_place), first_rows.items()
    ):
        if (start := _find_header(top, is_header)) is not None:
            rows = islice(split_rows(text, delimiter, path), start, None)
            table = parse_with_header(next(rows), rows, delimiter, fields)
            for title in top[:start]:
                if not title.is_comment and has_position(title, table.columns):
                    title.location.warn("this row is above the header, so it is skipped")
            return table
    if not starts:
        if errors:
            raise errors[0]
        first = next(chain(*first_rows.values()), None)
        raise (first.location if first else Location(path)).error(
            "found neither a header that names the columns x and y, nor rows of two numbers"
        )
    delimiter = min(starts, key=lambda each: first_rows[each][starts[each]].location.line or 0)
    _check_titles(first_rows[delimiter][: starts[delimiter]])
    rows = islice(split_rows(text, delimiter, path), starts[delimiter], None)
    return parse_headerless(rows, delimiter, fields[0])


def possible_delimiters(text: str) -> tuple[str, Sequence[str]]:
    """Return the text less any `sep=` line, and its possible delimiters, the likeliest first."""
    if stated := _STATED_DELIMITER.match(text):
        return text[stated.end() :], [stated[1]]
    return text, _DELIMITERS


def first_rows_by_delimiter(
    text: str, delimiters: Sequence[str], path: Path
) -> tuple[dict[str, list[Row]], list[InputError]]:
    """Return the first rows under each delimiter, and the errors that cut any of them short."""
    first_rows: dict[str, list[Row]] = {delimiter: [] for delimiter in delimiters}
    errors = []
    for delimiter, top in first_rows.items():
        try:
            top.extend(islice(split_rows(text, delimiter, path), MAX_TITLE_ROWS + 1))
        except InputError as error:
            errors.append(error)
    return first_rows, errors


def _find_header(rows: Sequence[Row], is_header: _HeaderTest) -> int | None:
    """Return the index of the last header above the first numbers, or None.

    It is the last, because a title may mention x and y as well.
    """
    found = None
    for index, row in enumerate(rows):
        if _has_numbers(row):
            if found is not None:
                break
        elif is_header(row.cells) and (found is None or not row.is_comment):
            found = index
    if found is None or not _is_prose(rows[found], rows[found + 1 :]):
        return found
    return None


def _is_prose(header: Row, below: Sequence[Row]) -> bool:
    """Return whether a sentence only looks like a header, being split in the wrong places."""
    return (
        bool(below)
        and len(header.filled) > 2
        and not any(map(_has_numbers, below))
        and all(len(row.cells) == 1 for row in below)
    )


def _find_first_record(rows: Sequence[Row]) -> int | None:
    """Return the index of the first row of numbers that is no comment, or None."""
    numbers = (i for i, row in enumerate(rows) if _has_numbers(row) and not row.is_comment)
    return next(numbers, None)


def _has_numbers(row: Row) -> bool:
    return sum(1 for cell in row.cells if number_readings(cell)) >= 2


def _check_titles(titles: Sequence[Row]) -> None:
    """Refuse to skip what may be an unknown header, or a first record with a typo in it."""
    for row in titles:
        if any(map(is_geographic, row.cells)):
            raise row.location.error(NOT_METRES)
        if not row.is_comment and (len(row.filled) > 1 or re.match(r"[\d.+-]", row.filled[0])):
            raise row.location.error(
                f"{', '.join(map(quote, row.filled[:8]))} is neither a header that names the "
                "columns x and y, nor a row of numbers"
            )
