"""Numbers as people and spreadsheets write them."""

import re

_PLAIN = re.compile(r"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity|nan)", re.I)


def plain_number(text: str) -> float | None:
    """Return the value of a number that has no mark but a decimal point, or else None."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    return float(text) if text.isascii() and _PLAIN.fullmatch(text) else None
