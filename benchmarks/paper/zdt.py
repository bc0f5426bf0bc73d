"""Our swarm on the ZDT problems, and the two indicators that fronts are judged by."""

from functools import cache
from typing import Any

import moocore
import numpy as np

from cmrta_ros import optimise
from cmrta_ros.model import FloatArray
from examples.zdt import VARIABLES, zdt1, zdt2, zdt3

# ZDT's best points lie on a bound, which flatters any swarm that overshoots. This one's do not.
SHIFTED = "ZDT1 shifted"
_CENTRE = 0.35
_REFERENCE_POINT = (1.1, 1.1)


def off_centre(variables: FloatArray) -> FloatArray:
    return np.abs(variables - _CENTRE) / (1 - _CENTRE)


def _shifted_zdt1(points: FloatArray) -> FloatArray:
    return zdt1(np.column_stack([points[:, 0], off_centre(points[:, 1:])]))


OBJECTIVES = {"ZDT1": zdt1, "ZDT2": zdt2, "ZDT3": zdt3, SHIFTED: _shifted_zdt1}


def search(
    case: str, *, size: int, iterations: int, seed: int, **settings: Any
) -> tuple[FloatArray, int]:
    sizes: dict[str, Any] = {"particles": size, "front_size": size, "iterations": iterations}
    found = optimise(OBJECTIVES[case], 0, np.ones(VARIABLES), seed=seed, **sizes | settings)
    return found.costs, found.evaluations


@cache
def true_front(case: str) -> FloatArray:
    points = np.full((2001, VARIABLES), _CENTRE if case == SHIFTED else 0.0)
    points[:, 0] = np.linspace(0, 1, len(points))
    front: FloatArray = moocore.filter_dominated(OBJECTIVES[case](points))
    return front


def _scaled(case: str, costs: FloatArray) -> FloatArray:
    """Scale costs so that the true front runs from 0 to 1 in each."""
    front = true_front(case)
    scaled: FloatArray = (costs - front.min(axis=0)) / np.ptp(front, axis=0)
    return scaled


def hypervolume(case: str, costs: FloatArray) -> float:
    return float(moocore.hypervolume(_scaled(case, costs), ref=_REFERENCE_POINT))


def epsilon(case: str, costs: FloatArray) -> float:
    reference = _scaled(case, true_front(case))
    return float(moocore.epsilon_additive(_scaled(case, costs), ref=reference))
