"""Dataclass fields that carry a description and a range, from which parameters are declared."""

import math
from dataclasses import field, fields
from typing import Any

from cmrta_ros.model import checks


def setting(default: Any, description: str, least: float = 0, most: float = math.inf) -> Any:
    """Return a dataclass field. `least` and `most` apply if its default is a number."""
    return field(default=default, metadata={"help": description, "least": least, "most": most})


def check_ranges(settings: Any) -> None:
    """Raise InputError, naming the field, if a number in the dataclass is out of its range."""
    for item in fields(settings):
        value = getattr(settings, item.name)
        limits = {key: item.metadata.get(key, 0) for key in ("least", "most")}
        if type(item.default) is float:
            checks.number(value, item.name, **limits)
        elif type(item.default) is int:
            checks.whole_number(value, item.name, **limits)
