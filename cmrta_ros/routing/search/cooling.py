"""How the aim of a pursuit changes over a stage."""

from dataclasses import dataclass

from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.search.stage import Situation

_FULL_PULL = 20.0
# The pull makes every leg dearer, and the heat has to keep up. A fleet with limits needs heat
# even without a pull, since its tasks often change hands only by way of much worse plans.
_LEAST_HEAT = 3.0
_LEAST_HEAT_IF_LIMITED = 9.0
# Within this ratio of its bound, the longest route may be able to meet it.
_NEAR_BOUND = 1.005
_AT_BOUND = 1 + 1e-9
_LAST_WEIGHT_AT_BOUND = 3000.0


@dataclass(frozen=True)
class Cooling:
    """From `hot` to `cold`, in typical legs, and from `wide` to `narrow`, in longest routes."""

    hot: float
    cold: float
    wide: float
    narrow: float

    def aim(self, now: Situation, progress: float) -> Aim:
        pull = pull_for(now.balance)
        heat = max(1 + pull, _LEAST_HEAT_IF_LIMITED if now.is_limited else _LEAST_HEAT)
        temperature = heat * self.hot * (self.cold / self.hot) ** progress
        width = now.best.costs[1] * self.wide * (self.narrow / self.wide) ** progress
        return Aim(temperature=temperature, pull=pull, width=width)

    def aim_at_bound(self, now: Situation, progress: float) -> Aim:
        """Like `aim`, but no saving in travel is worth missing a bound that can be met."""
        aim, longest = self.aim(now, progress), now.best.costs[1]
        if now.balance < 1 or longest > now.bound * _NEAR_BOUND:
            return aim
        weight = _LAST_WEIGHT_AT_BOUND**progress
        if longest <= now.bound * _AT_BOUND:
            # Only the total is left to improve.
            return Aim(now.bound, weight * aim.pull, aim.temperature / 4)
        return Aim(now.bound, weight, aim.temperature, pull=aim.pull, width=aim.width)


def pull_for(balance: float) -> float:
    """Return the pull under which small changes are judged as the pick judges them."""
    return min(balance / (1 - balance), _FULL_PULL) if balance < 1 else _FULL_PULL
