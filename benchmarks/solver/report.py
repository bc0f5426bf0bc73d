"""What a section says: its tables and pictures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    file_name: str
    caption: str
    figure: "Figure"


@dataclass(frozen=True)
class Report:
    tables: Sequence[str]
    pictures: Sequence[Picture] = field(default_factory=list)


def number(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def percent(share: float) -> str:
    return number(share, ".2%")
