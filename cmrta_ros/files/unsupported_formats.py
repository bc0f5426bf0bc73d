"""Recognise the files of vehicle routing benchmarks, whose rules a plan would not keep."""

import re

from cmrta_ros.files.diagnostics import Location

_ROW_OF_NINE = r"(?:[ \t]+-?[\d.]+){8}[ \t]*\n"
_KINDS = {
    "a VRPLIB file, with demands and vehicles": re.compile(
        r"^[ \t]*(?:TYPE[ \t]*:[ \t]*\w*(?:VRP|PDP)|(?:DEMAND|DEPOT|TIME_WINDOW)_SECTION\b)", re.M
    ),
    "a Schneider file, with time windows and charging stations": re.compile(
        r"^\W{0,9}StringID\W+Type\W+x\W+y\W", re.M | re.I
    ),
    "a Solomon file, with time windows": re.compile(
        r"\bXCOORD\W+YCOORD\W+DEMAND\W+READY[\W_]*TIME\W+DUE[\W_]*DATE", re.I
    ),
    "a Li & Lim file, with pickups, deliveries and time windows": re.compile(
        rf"\A\s*\d+[ \t]+\d+(?:[ \t]+[\d.]+)?[ \t]*\n\s*0{_ROW_OF_NINE}"
    ),
}


def refuse_unsupported_formats(text: str, location: Location) -> None:
    """Raise InputError, naming the format, if a file's text is in one of those formats."""
    opening = text[:100_000]
    for kind, signature in _KINDS.items():
        if signature.search(opening):
            raise location.error(
                f"this is {kind}; that format is not read, "
                "so give a table of id, x, y, load and service_time"
            )
