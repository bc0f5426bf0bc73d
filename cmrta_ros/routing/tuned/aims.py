"""What a particle minimises in one move, and how hot it anneals."""

import math
from dataclasses import dataclass

import numpy as np

# Temperatures are in units of the time that a typical leg takes.
_HOT = 12.0
_COLD_FOR_TOTAL = 0.2
_COLD_FOR_LONGEST = 0.6
_ROVER_TEMPERATURE = 0.5
# The cap sits this share under the best longest route, and closes in on it over the run.
_FIRST_UNDERCUT = 0.03
_LAST_UNDERCUT = 0.002
_FULL_WEIGHT = 8.0
_WEIGHT_PER_EXCHANGE_RATE = 2.0
_LAST_BOOST_AT_BOUND = 100.0
_BLINK_INTERVAL = 20


@dataclass(frozen=True)
class Aim:
    """Minimise the total, plus `weight` for each second that a route is over `cap`.

    Attributes:
        temperature: In units of the time that a typical leg takes.
        blink_interval: Repair overlooks about one in this many better places.
        explores: Rejected plans are offered to the front too, which makes each step slower.
    """

    cap: float = 0.0
    weight: float = 0.0
    temperature: float = 0.0
    blink_interval: int = _BLINK_INTERVAL
    explores: bool = False


def pursuing(
    balance: float, best_longest: float, bound: float, route_costs: np.ndarray, progress: float
) -> Aim:
    """Aim a little beyond the best plan for `balance`, cooling as the run goes on."""
    exchange_rate = balance / (1 - balance) if balance < 1 else math.inf
    weight = min(_WEIGHT_PER_EXCHANGE_RATE * exchange_rate, _FULL_WEIGHT)
    if len(route_costs) == 1:
        weight = 0.0
    cold = _COLD_FOR_TOTAL + (_COLD_FOR_LONGEST - _COLD_FOR_TOTAL) * weight / _FULL_WEIGHT
    undercut = _FIRST_UNDERCUT + (_LAST_UNDERCUT - _FIRST_UNDERCUT) * progress
    cap = max(best_longest * (1 - undercut), bound)
    if balance == 1:
        # The fewer routes are over the cap, the more travel the others may take on to help them.
        weight *= math.sqrt(len(route_costs) / max(int((route_costs > cap).sum()), 1))
        if cap == bound:
            # The bound may be reachable, and then no saving in travel is worth missing it.
            weight *= _LAST_BOOST_AT_BOUND**progress
    return Aim(cap, weight, _HOT * (cold / _HOT) ** progress)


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
