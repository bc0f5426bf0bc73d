"""How the parameters of a scalarised search change over a stage."""

import math
from dataclasses import dataclass, replace

from cmrta_ros.routing.kernels import SearchParameters
from cmrta_ros.routing.search.stage import SearchState

_MAX_LONGEST_WEIGHT = 20.0
# The longest route's weight makes every leg dearer, and the temperature has to keep up. With
# constraints it must be high in any case, since tasks change robots only via much worse solutions.
_MIN_TEMPERATURE_SCALE = 3.0
_MIN_TEMPERATURE_SCALE_IF_CONSTRAINED = 9.0
# Equal robots need not trade regions. Their scale is the root of the work per task, in this unit.
_WORK_PER_TASK_AT_SCALE_ONE = 250_000
# Within this ratio of its bound, the longest route may be able to meet it.
_NEAR_BOUND = 1.005
AT_BOUND = 1 + 1e-9
_FINAL_CAP_WEIGHT = 3000.0
# The unit of smoothing is this many times the gap between the longest route and its bound. It is at
# most that route, and at least this share of it.
_UNITS_PER_GAP = 4.0
_MIN_UNIT = 0.05


@dataclass(frozen=True)
class CoolingSchedule:
    """A geometric fall of the temperature and the smoothing.

    Attributes:
        temperatures: The first and last, in typical legs.
        smoothings: The first and last, as shares of the `smoothing_unit`.
    """

    temperatures: tuple[float, float]
    smoothings: tuple[float, float]

    def parameters(self, state: SearchState, progress: float) -> SearchParameters:
        """Return the parameters when the share `progress` of the stage has passed."""
        weight = longest_weight_for(state.balance)
        scale = max(1 + weight, _min_temperature_scale(state))
        return SearchParameters(
            longest_weight=weight,
            temperature=_interpolate(scale, self.temperatures, progress),
            smoothing=_interpolate(smoothing_unit(state), self.smoothings, progress),
        )

    def capped_parameters(self, state: SearchState, progress: float) -> SearchParameters:
        """Return `parameters`, with a cap at the longest route's bound if that may be met."""
        parameters, longest = self.parameters(state, progress), state.best.costs[1]
        bound = state.longest_bound
        if state.balance < 1 or longest > bound * _NEAR_BOUND:
            return parameters
        cap_weight = _FINAL_CAP_WEIGHT**progress
        if longest <= bound * AT_BOUND:
            # Only the total is left to improve.
            return SearchParameters(
                cap=bound,
                cap_weight=cap_weight * parameters.longest_weight,
                temperature=parameters.temperature / 4,
            )
        return replace(parameters, cap=bound, cap_weight=cap_weight)


def smoothing_unit(state: SearchState) -> float:
    """Return the seconds of which smoothings are shares: the longest route, or less near its bound.

    Near the bound, a few routes decide the longest, and they can gain only what lies between.
    """
    longest = state.best.costs[1]
    if not longest or state.best.position.instance.is_order_dependent:
        return longest
    share = _UNITS_PER_GAP * (1 - state.longest_bound / longest)
    return longest * min(max(share, _MIN_UNIT), 1.0)


def longest_weight_for(balance: float) -> float:
    """Return the `longest_weight` under which small changes rank as the pick ranks them."""
    return min(balance / (1 - balance), _MAX_LONGEST_WEIGHT) if balance < 1 else _MAX_LONGEST_WEIGHT


def _min_temperature_scale(state: SearchState) -> float:
    if not state.traits.is_constrained:
        return _MIN_TEMPERATURE_SCALE
    if not state.traits.has_equal_robots:
        return _MIN_TEMPERATURE_SCALE_IF_CONSTRAINED
    work_per_task = state.run_work / state.best.position.instance.task_count
    scale = math.sqrt(work_per_task / _WORK_PER_TASK_AT_SCALE_ONE)
    return min(max(scale, 1.0), _MIN_TEMPERATURE_SCALE_IF_CONSTRAINED)


def _interpolate(scale: float, ends: tuple[float, float], progress: float) -> float:
    first, last = ends
    return float(scale * first * (last / first) ** progress)
