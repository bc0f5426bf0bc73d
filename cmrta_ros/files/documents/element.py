"""A value in a YAML or JSON file, as it was typed and with its line."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cmrta_ros.files.diagnostics import Location, errors_at, quote, suggestion
from cmrta_ros.files.durations import parse_duration
from cmrta_ros.files.numbers import plain_number
from cmrta_ros.model import InputError

FLAG_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)
_YAML_NOT_FINITE = re.compile(r"\.(?=(?:inf|nan)$)", re.I)


@dataclass(slots=True)
class Element:
    """Text, a list, a mapping or nothing. The reader says which type it wants.

    So an id such as `007`, `1e3` or `no` stays as typed. In each method, `what` names the value
    in the message of an InputError.
    """

    value: "str | list[Element] | dict[str, Element] | None"
    path: Path
    line: int

    @property
    def location(self) -> Location:
        return Location(self.path, self.line)

    def error(self, cause: str) -> InputError:
        return self.location.error(cause)

    def text(self, what: str) -> str:
        """Return the value, which must be text."""
        if not isinstance(self.value, str):
            raise self.wrong_type(what, "text")
        return self.value

    def number(self, what: str) -> float:
        """Return a float, which may be infinite or NaN."""
        text = self.value if isinstance(self.value, str) else ""
        if (number := yaml_number(text)) is None:
            wanted = "a number with a decimal point and no commas" if "," in text else "a number"
            raise self.wrong_type(what, wanted)
        return number

    def seconds(self, what: str, unit: float | None = None) -> float:
        """Return a number or a duration such as `5 min`. `unit` is as in `parse_duration`."""
        if not isinstance(self.value, str) or yaml_number(self.value) is not None:
            return self.number(what) * (unit or 1.0)
        with errors_at(self.location):
            return parse_duration(self.value, what, partial(_number_in_duration, what=what), unit)

    def flag(self, what: str) -> bool:
        """Return the value, which must be a word for true or false."""
        if not isinstance(self.value, str) or self.value.lower() not in FLAG_WORDS:
            raise self.wrong_type(what, "true or false")
        return FLAG_WORDS[self.value.lower()]

    def items(self, what: str) -> "list[Element]":
        """Return the value, which must be a list."""
        if not isinstance(self.value, list):
            raise self.wrong_type(what, "a list")
        return self.value

    def fields(
        self, what: str, known: Collection[str] | None = None, required: Collection[str] = ()
    ) -> "dict[str, Element]":
        """Return a mapping without its empty values. A key outside `known` is refused."""
        if not isinstance(self.value, dict):
            raise self.wrong_type(what, "a mapping of keys to values")
        for key, element in self.value.items():
            if known is not None and key not in known:
                raise element.unknown_key(key, what, known)
        given = {key: element for key, element in self.value.items() if element.value is not None}
        for key in required:
            if key not in given:
                raise self.error(f"{what} has no {key}")
        return given

    def unknown_key(self, key: str, what: str, known: Collection[str]) -> InputError:
        return self.error(f"unknown key {quote(key)} in {what}; {_advice(key, known)}")

    def wrong_type(self, what: str, wanted: str) -> InputError:
        """Return the error that says that `what` is not of the type `wanted`."""
        if isinstance(self.value, str):
            found = quote(self.value)
        elif self.value is None:
            found = "empty"
        else:
            found = "a list" if isinstance(self.value, list) else "a mapping"
        return self.error(f"{what} must be {wanted}, not {found}")


def yaml_number(text: str) -> float | None:
    """Return the value of a plain number, or of YAML's `.inf` or `.nan`, or else None."""
    number = plain_number(text)
    return plain_number(_YAML_NOT_FINITE.sub("", text)) if number is None else number


def _number_in_duration(text: str, what: str) -> float:
    if (number := plain_number(text)) is None:
        raise InputError(f"{what} must have a decimal point and no commas, not {quote(text)}")
    return number


def _advice(key: str, known: Collection[str]) -> str:
    if re.fullmatch(r"\d+(?: ?(?:h|min|s))?", key):
        return "if it follows a decimal comma, write a point instead"
    if ":" in key:
        return "put a space after the colon"
    return suggestion(key, known)
