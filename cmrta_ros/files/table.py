"""Find the delimiter, the header and the records of a CSV or TSV file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from cmrta_ros.files.columns import (
    NOT_METRES,
    Column,
    Layout,
    is_geographic,
    layout_of,
    names_a_position,
)
from cmrta_ros.files.fields import NAME_FIELDS
from cmrta_ros.files.limits import MAX_ROWS, MAX_TITLE_ROWS
from cmrta_ros.files.numbers import readings
from cmrta_ros.files.pose_words import words_in
from cmrta_ros.files.poses import look_like_headings
from cmrta_ros.files.records import blamed_on
from cmrta_ros.files.rows import Row, rows_of
from cmrta_ros.files.text import Place, quote
from cmrta_ros.files.unread import Unread, are_plain_words, report_unread
from cmrta_ros.model import InputError

# The w of a quaternion is at most 1, but for rounding.
_MOST_W = 1.1
# The comma comes late because it may also be the decimal mark.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_STATED_DELIMITER = re.compile(r'"?sep=([^"\n])"?(?=\n)', re.I)
# An id such as #12, or a spreadsheet's #DIV/0! or #N/A.
_NOT_A_REMARK = re.compile(r"#(?:\d+|[A-Z/0]+[!?]|N/A)$")


@dataclass(frozen=True)
class Table:
    delimiter: str
    columns: Mapping[str, Column]
    rows: Sequence[Row]

    def cells(self, row: Row) -> dict[str, str]:
        """Return the row's text for each field whose cell is not empty."""
        cells = {field: _cell(row, column) for field, column in self.columns.items()}
        return {field: text for field, text in cells.items() if text}


def parse_table(text: str, path: Path, fields: tuple[str, ...]) -> Table:
    """Return the table of records with these `fields`, of which the first names a record."""
    delimiters: Sequence[str] = _DELIMITERS
    if stated := _STATED_DELIMITER.match(text):
        delimiters, text = [stated[1]], text[stated.end() :]
    openings, faults = _openings(text, delimiters, path)
    for delimiter, opening in openings.items():
        if (start := _find_header(opening)) is not None:
            rows = islice(rows_of(text, delimiter, path), start, None)
            table = _under_header(next(rows), rows, delimiter, fields)
            for title in opening[:start]:
                if not title.is_remark and _has_position(title, table.columns):
                    title.place.warn("this row is above the header, so it is skipped")
            return table
    starts = {
        delimiter: start
        for delimiter, opening in openings.items()
        if (start := _find_numbers(opening)) is not None
    }
    if not starts:
        if faults:
            raise faults[0]
        first = next(chain(*openings.values()), None)
        raise (first.place if first else Place(path)).error(
            "found neither a header that names the columns x and y, nor rows of two numbers"
        )
    delimiter = min(starts, key=lambda each: openings[each][starts[each]].place.line or 0)
    _check_titles(openings[delimiter][: starts[delimiter]])
    rows = islice(rows_of(text, delimiter, path), starts[delimiter], None)
    return _without_header(rows, delimiter, fields[0])


def _openings(
    text: str, delimiters: Sequence[str], path: Path
) -> tuple[dict[str, list[Row]], list[InputError]]:
    """Return the first rows under each delimiter, and what cut any of those readings short."""
    openings: dict[str, list[Row]] = {delimiter: [] for delimiter in delimiters}
    faults = []
    for delimiter, opening in openings.items():
        try:
            opening.extend(islice(rows_of(text, delimiter, path), MAX_TITLE_ROWS + 1))
        except InputError as fault:
            faults.append(fault)
    return openings, faults


def _find_header(opening: Sequence[Row]) -> int | None:
    """Return the last header above the first numbers: a title may mention x and y as well."""
    found = None
    for index, row in enumerate(opening):
        if _has_numbers(row):
            if found is not None:
                break
        elif names_a_position(row.cells) and (found is None or not row.is_remark):
            found = index
    if found is None or not _is_prose(opening[found], opening[found + 1 :]):
        return found
    return None


def _is_prose(header: Row, below: Sequence[Row]) -> bool:
    """Say whether a sentence only looks like a header because it was split in the wrong places."""
    return (
        bool(below)
        and len(header.filled) > 2
        and not any(map(_has_numbers, below))
        and all(len(row.cells) == 1 for row in below)
    )


def _find_numbers(opening: Sequence[Row]) -> int | None:
    numbers = (i for i, row in enumerate(opening) if _has_numbers(row) and not row.is_remark)
    return next(numbers, None)


def _has_numbers(row: Row) -> bool:
    return sum(1 for cell in row.cells if readings(cell)) >= 2


def _has_position(row: Row, columns: Mapping[str, Column]) -> bool:
    return all(readings(_cell(row, columns[axis])) for axis in "xy")


def _check_titles(titles: Sequence[Row]) -> None:
    """Refuse to skip what may be an unknown header, or a first record with a slip in it."""
    for row in titles:
        if any(map(is_geographic, row.cells)):
            raise row.place.error(NOT_METRES)
        if not row.is_remark and (len(row.filled) > 1 or re.match(r"[\d.+-]", row.filled[0])):
            raise row.place.error(
                f"{', '.join(map(quote, row.filled[:8]))} is neither a header that names the "
                "columns x and y, nor a row of numbers"
            )


def _under_header(
    header: Row, rows: Iterator[Row], delimiter: str, fields: tuple[str, ...]
) -> Table:
    headings = _spaced_headings(header.cells) if delimiter == " " else header.cells
    with blamed_on(header.place):
        layout = layout_of(tuple(headings), fields, "columns")
    columns = layout.columns
    if not {"x", "y"} <= columns.keys():
        raise header.place.error(NOT_METRES)
    named = max(index for index, heading in enumerate(headings) if heading) + 1
    records = _records((row for row in rows if row.cells != header.cells), columns)
    for row in records:
        # A sheet may have notes beside its table, but a spare number is half of a split one.
        beside = row.cells[named : len(headings)] if delimiter == "," else []
        if any(row.cells[len(headings) :]) or any(map(readings, beside)):
            raise _too_wide(row, f"the header on line {header.place.line} has {named}", delimiter)
    layout = _without_false_aliases(layout, headings, records, fields)
    _check_short_rows(header, headings[:named], records, delimiter, len(layout.unread))
    unread = (
        Unread(headings[index], header.place, rival, [_cell(row, Column(index)) for row in records])
        for index, rival in layout.unread.items()
    )
    report_unread(unread, fields, layout.columns, "column")
    return Table(delimiter, layout.columns, records)


def _without_false_aliases(
    layout: Layout, headings: Sequence[str], rows: Sequence[Row], fields: tuple[str, ...]
) -> Layout:
    """Leave unread each column that has another word for a field, but cannot hold that field.

    A `rotation` may be "weekly", a `demand` "high", and `w` a width.
    """
    others: dict[int, None] = {}
    for field, column in layout.columns.items():
        if column.is_alias and field not in (*NAME_FIELDS, "x", "y"):
            cells = [_cell(row, column) for row in rows]
            is_w = words_in(headings[column.index]) == ["w"]
            if are_plain_words(cells) or (is_w and any(abs(_least(w)) > _MOST_W for w in cells)):
                others[column.index] = None
    if not others:
        return layout
    rest = tuple("" if index in others else heading for index, heading in enumerate(headings))
    layout = layout_of(rest, fields, "columns")
    return Layout(layout.columns, {**layout.unread, **others})


def _least(cell: str) -> float:
    """Return a cell's number under the decimal mark that makes it smallest, or 0 for words."""
    return min(readings(cell).values(), key=abs, default=0)


def _spaced_headings(words: Sequence[str]) -> list[str]:
    """Return the headings of a header that was split at spaces, without a comment's mark."""
    headings: list[str] = []
    for word in words[1:] if words[0] in ("#", "%", "//") else words:
        if headings and word.startswith(("(", "[")):
            headings[-1] += f" {word}"
        else:
            headings.append(word)
    return headings


def _check_short_rows(
    header: Row, headings: Sequence[str], rows: Sequence[Row], delimiter: str, unread: int
) -> None:
    """Refuse a row that lacks cells, unless it is the last ones that it lacks."""
    short = [row for row in rows if len(row.cells) < len(headings)]
    # A heading of two words adds one that means nothing, and then no row is as wide as the header.
    is_split = delimiter == " " and unread > 0 and len(short) == len(rows)
    # Tabs that only line the columns up leave empty headings, which a long cell shifts into.
    padding = [
        index
        for index, heading in enumerate(headings)
        if delimiter == "\t" and not heading and any(headings[:index])
    ]
    for row in short:
        is_askew = delimiter == " " and not _lines_up(row.text, header.text)
        if is_split or is_askew or any(_cell(row, Column(index)) for index in padding):
            raise row.place.error(
                f"this row has {len(row.cells)} cells under the {len(headings)} of the header on "
                f"line {header.place.line}, so it is not clear which is which; "
                "separate the columns by commas"
            )


def _lines_up(line: str, header: str) -> bool:
    """Say whether a row shows no gap for a missing cell: each is under its heading, or close up."""
    cells, headings = (list(re.finditer(r"\S+", each.expandtabs())) for each in (line, header))
    return "  " not in line.expandtabs().rstrip() or all(
        cell.start() < following.start() and heading.start() < cell.end()
        for cell, heading, following in zip(cells, headings, headings[1:], strict=False)
    )


def _without_header(rows: Iterator[Row], delimiter: str, name: str) -> Table:
    first = next(rows)
    used = [index for index, cell in enumerate(first.cells) if cell]
    numeric = [index for index in used if readings(first.cells[index])]
    label = [index for index in used if index not in numeric[-2:]]
    columns = {"x": Column(numeric[-2]), "y": Column(numeric[-1])}
    records = _records(chain([first], rows), columns)
    if len(used) > 3 or (
        len(numeric) == 3 and not _are_labels(records, Column(used[0]), columns["y"])
    ):
        raise first.place.error(
            f"there is no header, so it is not clear which of the {len(used)} columns are x and y; "
            f"add a first line that names them, such as {_headers(len(used), delimiter, name)}"
        )
    if label:
        columns[name] = Column(label[0])
        order = ", ".join(sorted(columns, key=lambda field: columns[field].index))
        first.place.warn(
            f"there is no header, so the columns are read as {order}; if they are not, add one"
        )
    for row in records:
        if any(cell for index, cell in enumerate(row.cells) if index not in used):
            raise _too_wide(row, f"line {first.place.line} has {len(used)}", delimiter)
    return Table(delimiter, columns, records)


def _headers(width: int, delimiter: str, name: str) -> str:
    """Return the headers that a table of this width most often lacks."""
    usual = {
        3: ("x y yaw", "x y z", f"{name} x y"),
        4: (f"{name} x y yaw", "x y z yaw", "x y qz qw"),
        7: ("x y z qx qy qz qw",),
        8: (f"{name} x y z qx qy qz qw",),
    }.get(width, (f"{name} x y yaw ...",))
    return " or ".join(repr(header.replace(" ", delimiter)) for header in usual)


def _are_labels(rows: Sequence[Row], column: Column, last: Column) -> bool:
    """Say whether a column that opens with a number goes on with words, or counts the rows.

    An x may count the rows too, so that is no proof if the `last` column may be a heading or a z.
    """
    cells = [_cell(row, column) for row in rows]
    if not all(map(readings, cells)):
        return True
    counts = ([str(start + step) for step in range(len(cells))] for start in (0, 1))
    ends = [_least(_cell(row, last)) for row in rows]
    return len(cells) > 2 and cells in counts and any(ends) and not look_like_headings(ends)


def _records(rows: Iterator[Row], columns: Mapping[str, Column]) -> list[Row]:
    records: list[Row] = []
    marked = []
    for row in rows:
        if row.is_remark and _has_position(row, columns):
            marked.append(row)
        elif row.is_remark and not _NOT_A_REMARK.match(row.cells[0]):
            continue
        if len(records) == MAX_ROWS:
            raise row.place.error(f"there are more rows than the limit of {MAX_ROWS - 1:,}")
        records.append(row)
    if 0 < len(marked) < len(records):
        raise marked[0].place.error(
            "this row opens with '#', so it may be a comment or a record; "
            "delete it, or put its first cell in quotation marks"
        )
    return records


def _too_wide(row: Row, expected: str, delimiter: str) -> InputError:
    advice = (
        "; a decimal comma or a comma in text needs quotation marks" if delimiter == "," else ""
    )
    width = max(index for index, cell in enumerate(row.cells) if cell) + 1
    return row.place.error(f"this row has {width} cells, but {expected}{advice}")


def _cell(row: Row, column: Column) -> str:
    return row.cells[column.index] if column.index < len(row.cells) else ""
