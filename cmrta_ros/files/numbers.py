"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from typing import Literal, get_args

from cmrta_ros.files.diagnostics import Location, quote
from cmrta_ros.model import InputError

DecimalMark = Literal["point", "comma"]
DECIMAL_MARKS: tuple[DecimalMark, ...] = get_args(DecimalMark)

_PLAIN = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity|nan)", re.I)
_BARE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_SPACED_GROUPS = re.compile(r"[+-]?\d{1,3}(?:[\s'\u2019]\d{3})+(?:[.,]\d*)?")
_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in _OTHER.items()
}


def plain_number(text: str) -> float | None:
    """Return the value of a number that has no mark but a decimal point, or else None."""
    text = _normalise(text)
    return float(text) if text.isascii() and _PLAIN.fullmatch(text) else None


def required_number(word: str, location: Location) -> float:
    """Return the `plain_number` in `word`, or raise an InputError that names `location`."""
    number = plain_number(word)
    if number is None:
        advice = "; use a decimal point" if "," in word else ""
        raise location.error(f"{quote(word)} is not a number{advice}")
    return number


def number_readings(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark with which it is a number."""
    text = _normalise(text)
    if _SPACED_GROUPS.fullmatch(text):
        text = re.sub(r"[\s'\u2019]", "", text)
    values = {}
    for mark, other in _OTHER.items():
        if other in text and not _GROUPED[mark].fullmatch(text):
            continue
        value = plain_number(text.replace(other, "").replace(mark, "."))
        if value is not None:
            values[mark] = value
    return values


def smallest_reading(text: str) -> float:
    """Return the number in `text` under the decimal mark that makes it smallest, or 0 for words."""
    return min(number_readings(text).values(), key=abs, default=0)


class NumberStyle:
    """The decimal mark of a table, which decides whether `1,234` or `1.234` is over a thousand.

    Attributes:
        assumed: A cell that was taken to have a decimal point, although nothing shows it.
    """

    def __init__(self, cells: Iterable[str], delimiter: str, stated: DecimalMark | None) -> None:
        self._stated = stated
        self._mark = _MARKS[stated] if stated else None
        self.assumed: str | None = None
        if not stated:
            self._mark = self._infer(set(cells), delimiter)

    def value(self, text: str, what: str) -> float:
        """Return the number in `text`, or raise an InputError that calls it `what`."""
        # Nearly all cells are like this, and a table may have 100,000.
        if self._mark == "." and _BARE.fullmatch(text):
            return float(text)
        values = number_readings(text)
        if self._mark in values:
            return values[self._mark]
        if not values or self._stated:
            wanted = f"a number with a decimal {self._stated}" if values else "a number"
            raise InputError(f"{what} must be {wanted}, not {quote(text)}")
        low, *others = sorted(values.values(), key=abs)
        if others and others[0] != low:
            raise InputError(
                f"{what} is {quote(text)}, which may mean {low:g} or {others[0]:g}; "
                "say which with --decimal point or --decimal comma"
            )
        return low

    def _infer(self, cells: set[str], delimiter: str) -> str | None:
        """Return the decimal mark that the cells show, or None if they leave it open."""
        if delimiter != ";" and not any("," in cell for cell in cells):
            return "."
        shown: set[str] = set()
        ambiguous: list[str] = []
        has_whole_numbers = False
        for cell in cells:
            values = number_readings(cell)
            if len(values) == 1:
                shown.update(values)
            elif len(set(values.values())) == 1:
                has_whole_numbers = True
            elif values:
                ambiguous.append(cell)
        if shown or not ambiguous:
            return self._confirmed(shown, cells, ambiguous)
        if delimiter == ";" and not any("." in cell for cell in ambiguous):
            return ","
        # Three digits after every point is how a program rounds, rather than how thousands look.
        if not has_whole_numbers and not any("," in cell for cell in ambiguous):
            self.assumed = min(ambiguous)
            return "."
        return None

    @staticmethod
    def _confirmed(shown: set[str], cells: set[str], ambiguous: list[str]) -> str | None:
        """Return the one mark that the table shows, unless the other may be a typo for it."""
        if len(shown) != 1:
            return None
        (mark,) = shown
        suspects = {cell for cell in ambiguous if mark not in cell}
        groups_thousands = any(
            _OTHER[mark] in cell and number_readings(cell) for cell in cells - suspects
        )
        return mark if groups_thousands or not suspects else None


def _normalise(text: str) -> str:
    return text.strip().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
