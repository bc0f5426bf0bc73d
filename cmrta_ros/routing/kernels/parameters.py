"""What a particle minimises in one move, and how hot it anneals."""

import math
from dataclasses import dataclass

import numpy as np

_ROVER_TEMPERATURE = 0.5
_BLINK_INTERVAL = 20


@dataclass(frozen=True)
class Aim:
    """Minimise the total, plus a charge on long routes that is hard, soft or both.

    Attributes:
        cap, weight: The hard charge: `weight` for each second that a route is over `cap`.
        pull: The soft charge: `pull` times the longest route, for each robot fully at work.
        width: The seconds by which the soft charge lets routes differ from each other.
        temperature: In units of the time that a typical leg takes.
        blink_interval: Repair overlooks about one in this many better places.
        explores: Rejected plans are offered to the front too, which makes each step slower.
    """

    cap: float = 0.0
    weight: float = 0.0
    temperature: float = 0.0
    blink_interval: int = _BLINK_INTERVAL
    explores: bool = False
    pull: float = 0.0
    width: float = 0.0


def roving(longest: float, bound: float, rng: np.random.Generator) -> Aim:
    """Aim at a neighbour on the front of a plan with this longest route, mostly a quicker one.

    Everything is drawn over a wide range, because neighbours lie at every distance and slope.
    """
    factor = (1 + 10 ** rng.uniform(-3, -0.5)) ** (-1, -1, 0, 1)[rng.integers(4)]
    return Aim(
        cap=max(longest * factor, bound),
        weight=10 ** rng.uniform(0.5, 3),
        temperature=_ROVER_TEMPERATURE * math.exp(rng.normal(0, 1.5)),
        blink_interval=int(2 ** rng.uniform(1, 6)),
        explores=True,
    )
