"""The swarm as a general optimiser of two or more costs."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cmrta_ros.continuous.motion import ENGINES, AtBounds
from cmrta_ros.continuous.objective import Objective
from cmrta_ros.continuous.space import FORBIDDEN, ContinuousSpace
from cmrta_ros.model import FloatArray, InputError, checks
from cmrta_ros.swarm import FrontRules, Swarm


@dataclass(frozen=True, eq=False)
class ParetoSet:
    """Points that do not dominate each other, one a row, by rising first cost.

    Attributes:
        evaluations: How many points the objective was given.
        interrupted: Ctrl-C ended the search before its last iteration.
    """

    points: FloatArray
    costs: FloatArray
    evaluations: int
    interrupted: bool = False


def optimise(
    objective: Callable[[FloatArray], ArrayLike],
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    vectorised: bool = True,
    iterations: int = 200,
    particles: int = 100,
    front_size: int = 100,
    seed: int = 0,
    engine: Literal["tuned", "paper"] = "tuned",
    phi1: float | None = None,
    phi2: float | None = None,
    max_speed: float | None = None,
    inertia: float | None = None,
    mutation: float | None = None,
    at_bounds: AtBounds | None = None,
) -> ParetoSet:
    """Minimise two or more costs of the variables between `lower` and `upper`.

    It makes `particles * (iterations + 1)` evaluations. Ctrl-C returns the best so far.

    Args:
        objective: Takes points, shape (n, variables), and returns their costs, shape (n, k).
            A cost of inf marks a point that is not allowed.
        vectorised: With False, the objective takes one point and returns its k costs.
        engine: `paper` is Eq. 8 with nothing added. `tuned` has inertia, mutation, a leader
            for each particle, and evenly spread fronts that keep their ends. The engine also gives
            a value to each setting below that is None.
        phi1: The pull of the leader.
        phi2: The pull of the member of the particle's private front.
        max_speed: The largest step of a variable, as a share of its range.
        inertia: The share of its velocity that a particle keeps.
        mutation: The chance that a particle jumps instead, to a mix of its leader's variables
            and another particle's leader's, with one of them changed at random.
        at_bounds: What becomes of the velocity of a variable that is held at a bound: it is set
            to zero (`stop`), turned round (`bounce`) or left as it is (`press`).
    """
    if not isinstance(engine, str) or engine not in ENGINES:
        raise InputError(f"engine must be 'tuned' or 'paper', not {reprlib.repr(engine)}")
    given: dict[str, Any] = {"phi1": phi1, "phi2": phi2, "max_speed": max_speed}
    given |= {"inertia": inertia, "mutation": mutation, "at_bounds": at_bounds}
    motion = replace(ENGINES[engine], **{k: v for k, v in given.items() if v is not None})
    iterations = checks.whole_number(iterations, "iterations", least=0, most=10**9)
    particles = checks.whole_number(particles, "particles", least=1, most=100_000)
    front_size = checks.whole_number(front_size, "front_size", least=1, most=100_000)
    rng = np.random.default_rng(checks.whole_number(seed, "seed", least=0, most=2**64 - 1))
    checked = Objective(objective, lower, upper, vectorised=vectorised)

    is_tuned = engine == "tuned"
    rules = FrontRules(front_size, keep_ends=is_tuned, by_distance=is_tuned)
    space = ContinuousSpace(checked, motion, particles)
    swarm = Swarm(space, rules, rng)
    try:
        for iteration in range(iterations):
            if is_tuned:
                leaders = rules.draw_leaders(swarm.global_front, particles, rng)
                swarm.record(space.move_each(swarm.positions, leaders, swarm.draw_guides(), rng))
            else:
                swarm.iterate(iteration / iterations)
    except KeyboardInterrupt:
        return _result(swarm, checked, interrupted=True)
    return _result(swarm, checked, interrupted=False)


def _result(swarm: Swarm[FloatArray], objective: Objective, *, interrupted: bool) -> ParetoSet:
    front = swarm.result()
    if front[0].shortfall == FORBIDDEN:
        raise InputError(
            f"the objective gave an infinite cost at all {objective.evaluations:,} points tried"
        )
    points = objective.points(np.array([member.position[0] for member in front]))
    costs = np.array([member.costs for member in front])
    return ParetoSet(points, costs, objective.evaluations, interrupted)
