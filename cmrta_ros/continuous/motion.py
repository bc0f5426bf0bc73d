"""The parameters of a move among continuous variables, which the paper gives no values for."""

import reprlib
from dataclasses import dataclass
from typing import Literal, get_args

from cmrta_ros.model import InputError, checks

AtBounds = Literal["stop", "bounce", "press"]

_MAXIMA = {"phi1": 100, "phi2": 100, "max_speed": 1, "inertia": 1, "mutation": 1}


@dataclass(frozen=True, kw_only=True)
class Motion:
    """See `optimise` for the meaning of each field."""

    phi1: float
    phi2: float
    max_speed: float
    inertia: float
    mutation: float
    at_bounds: AtBounds

    def __post_init__(self) -> None:
        for name, maximum in _MAXIMA.items():
            value = checks.number(getattr(self, name), name, least=0, most=maximum)
            object.__setattr__(self, name, value)
        if not isinstance(self.at_bounds, str) or self.at_bounds not in get_args(AtBounds):
            raise InputError(
                f"at_bounds must be 'stop', 'bounce' or 'press', not {reprlib.repr(self.at_bounds)}"
            )


# docs/benchmarks/method.md has the experiments behind these values.
ENGINES = {
    "paper": Motion(phi1=2, phi2=2, max_speed=1, inertia=1, mutation=0, at_bounds="bounce"),
    "tuned": Motion(phi1=2.5, phi2=1, max_speed=0.5, inertia=0.1, mutation=0.7, at_bounds="stop"),
}
