"""The decoded JSON of a row, of which no field may be left unread."""

from typing import Any

Fields = dict[str, Any]


class UnknownFieldError(Exception):
    """A row has a field that this version would lose. The message is the field's key."""


def check_all_read(*remainders: Fields) -> None:
    """Raise UnknownFieldError if a field has not been taken out of these."""
    if unknown := [key for fields in remainders for key in fields]:
        raise UnknownFieldError(min(unknown))
