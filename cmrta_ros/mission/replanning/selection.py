"""The operator's choice of a plan from the front."""

from dataclasses import dataclass

import numpy as np

from cmrta_ros.mission.planner import MissionPlan
from cmrta_ros.model import Allocation, Front, InputError
from cmrta_ros.model.front import balanced_cost

_BALANCES = np.linspace(0, 1, 101).tolist()


@dataclass(frozen=True)
class Selection:
    """A chosen plan, and the balance under which later searches keep to its trade-off.

    Attributes:
        plan: None once the robots follow it.
    """

    balance: float
    plan: Allocation | None = None


def select(present: MissionPlan | None, number: int, index: int, balance: float) -> Selection:
    """Return the choice of a member of the `present` front, which must be that of plan `number`.

    Raises InputError if there is no such member.
    """
    if present is None:
        raise InputError("there is no plan yet")
    if number != present.number:
        raise InputError(f"plan {number} is not the present one, which is {present.number}")
    if not 0 <= index < len(present.front):
        raise InputError(
            f"plan {number} has the indices 0 to {len(present.front) - 1}, not {index}"
        )
    return Selection(_balance_for(present.front, index, balance), present.front[index])


def _balance_for(front: Front, index: int, present: float) -> float:
    """Return the balance that comes nearest to picking a member, and then to the `present` one."""

    def excess(balance: float) -> tuple[float, float]:
        costs = [balanced_cost(plan.total, plan.longest, balance) for plan in front]
        return (costs[index] - min(costs)) / (min(costs) or 1.0), abs(balance - present)

    return float(min([present, *_BALANCES], key=excess))
