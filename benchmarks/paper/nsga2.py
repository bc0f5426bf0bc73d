"""pymoo's NSGA-II on routes: a permutation with break points, order crossover and inversion.

A genome is a permutation of the targets 0..n-1 and of m-1 break points, numbered from n, so that
crossover and mutation move the breaks too. pymoo's operators loop over individuals in Python. Those
here do the same to a whole population at once, which makes the peer several times faster.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.optimize import minimize

from cmrta_ros.model import FloatArray

# The paper's "mutation rate 10", read as a percentage. It serves far better than pymoo's 100%.
MUTATION_RATE = 0.1

IntArray = NDArray[np.intp]
# Takes rows of targets in order and their cuts, as `Tours.decode` gives them, and returns better.
Improver = Callable[[IntArray, IntArray], tuple[IntArray, IntArray]]


class Tours(Problem):
    """Closed tours from the depot, which is the last row and column of `distances`."""

    def __init__(self, distances: FloatArray, robots: int) -> None:
        self.distances = distances
        self.targets = len(distances) - 1
        self.robots = robots
        super().__init__(n_var=self.targets + robots - 1, n_obj=2, vtype=int)

    def decode(self, genomes: IntArray) -> tuple[IntArray, IntArray]:
        """Return each genome's targets in order, and the m+1 places where tours begin or end.

        A break that would leave a robot idle counts as standing just far enough along.
        """
        rows = len(genomes)
        is_break = genomes >= self.targets
        earlier_breaks = np.arange(self.robots - 1)
        targets_before = np.nonzero(is_break)[1].reshape(rows, -1) - earlier_breaks
        spare = np.clip(targets_before - earlier_breaks - 1, 0, self.targets - self.robots)
        cuts = np.maximum.accumulate(spare, axis=1) + earlier_breaks + 1
        edges = np.column_stack([np.zeros(rows, np.intp), cuts, np.full(rows, self.targets)])
        return genomes[~is_break].reshape(rows, -1), edges

    def improved(self, genomes: IntArray, improve: Improver) -> IntArray:
        """Return the genomes after `improve` has changed their tours."""
        order, cuts = improve(*self.decode(genomes))
        is_break = np.zeros(genomes.shape, dtype=bool)
        np.put_along_axis(is_break, cuts[:, 1:-1] + np.arange(self.robots - 1), True, axis=1)
        better = np.empty_like(genomes)
        better[is_break], better[~is_break] = genomes[genomes >= self.targets], order.ravel()
        return better

    def costs(self, genomes: IntArray) -> FloatArray:
        """Return each genome's total and longest tour."""
        order, cuts = self.decode(genomes)
        rows = np.arange(len(order))[:, np.newaxis]
        driven = np.zeros(order.shape)
        np.cumsum(self.distances[order[:, :-1], order[:, 1:]], axis=1, out=driven[:, 1:])
        first, last = cuts[:, :-1], cuts[:, 1:] - 1
        tours = driven[rows, last] - driven[rows, first]
        tours += self.distances[-1, order[rows, first]] + self.distances[order[rows, last], -1]
        return np.column_stack([tours.sum(axis=1), tours.max(axis=1)])

    def _evaluate(self, genomes: IntArray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self.costs(genomes)


def random_segments(rows: int, length: int, rng: np.random.Generator) -> tuple[IntArray, IntArray]:
    """Return columns of first and last places, which differ, as pymoo draws them."""
    one = rng.integers(length, size=(rows, 1))
    other = (one + rng.integers(1, length, size=(rows, 1))) % length
    return np.minimum(one, other), np.maximum(one, other)


def order_crossover(
    order_parents: IntArray, segment_parents: IntArray, first: IntArray, last: IntArray
) -> IntArray:
    """Return children with one parent's segment in place, and the rest in the other's order."""
    places = np.arange(segment_parents.shape[1])
    outside = (places < first) | (places > last)
    still_needed = np.empty_like(outside)
    np.put_along_axis(still_needed, segment_parents, outside, axis=1)
    children = segment_parents.copy()
    children[outside] = order_parents[np.take_along_axis(still_needed, order_parents, axis=1)]
    return children


def inversion(genomes: IntArray, first: IntArray, last: IntArray) -> IntArray:
    """Return the genomes, each with its segment from `first` to `last` reversed."""
    places = np.arange(genomes.shape[1])
    inside = (places >= first) & (places <= last)
    return np.take_along_axis(genomes, np.where(inside, first + last - places, places), axis=1)


def tournament(population: Any, pairs: IntArray, random_state: Any, **_: Any) -> IntArray:
    """Return each pair's winner: by dominance, then by crowding distance, then at random."""
    costs, crowding = population.get("F", "crowding")
    one, other = pairs.T
    dominance = (costs[one] < costs[other]).any(axis=1).astype(int)
    dominance -= (costs[one] > costs[other]).any(axis=1)
    at_random = random_state.random(len(pairs)) < 0.5
    by_crowding = np.where(
        crowding[one] == crowding[other], at_random, crowding[one] > crowding[other]
    )
    winners: IntArray = np.where(np.where(dominance == 0, by_crowding, dominance > 0), one, other)
    return winners


class _OrderCrossover(Crossover):
    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=2)

    def _do(self, _: Tours, parents: IntArray, random_state: Any, **__: Any) -> IntArray:
        one, other = parents
        segments = random_segments(len(one), one.shape[1], random_state)
        return np.array(
            [order_crossover(one, other, *segments), order_crossover(other, one, *segments)]
        )


class _Inversion(Mutation):
    def _do(self, _: Tours, genomes: IntArray, random_state: Any, **__: Any) -> IntArray:
        return inversion(genomes, *random_segments(len(genomes), genomes.shape[1], random_state))


class _SameGenome(DuplicateElimination):
    def _do(self, population: Any, others: Any, is_duplicate: Any) -> Any:
        seen = set() if others is None else {other.X.tobytes() for other in others}
        for index, individual in enumerate(population):
            genome = individual.X.tobytes()
            is_duplicate[index] = genome in seen
            if others is None:
                seen.add(genome)
        return is_duplicate


class _Improvement(Repair):
    def __init__(self, improve: Improver) -> None:
        super().__init__()
        self._improve = improve

    def _do(self, problem: Tours, genomes: IntArray, **_: Any) -> IntArray:
        return problem.improved(genomes, self._improve)


def search(
    tours: Tours,
    *,
    population: int,
    iterations: int,
    seed: int,
    improve: Improver | None = None,
    mutation_rate: float = MUTATION_RATE,
    stock_operators: bool = False,
) -> tuple[FloatArray, int]:
    """Return the front's costs and the number of evaluations."""
    if stock_operators:
        # This operator applies its rate twice: once itself, and once in its base class.
        inverter = InversionMutation(mutation_rate**0.5)
        operators = {"crossover": OrderCrossover(), "mutation": inverter}
    else:
        operators = {
            "crossover": _OrderCrossover(),
            "mutation": _Inversion(mutation_rate),
            "selection": TournamentSelection(func_comp=tournament),
            "eliminate_duplicates": _SameGenome(),
        }
    repair = _Improvement(improve) if improve else None
    algorithm = NSGA2(population, PermutationRandomSampling(), repair=repair, **operators)
    # pymoo counts the random first population as a generation, and the swarm does not.
    result = minimize(tours, algorithm, ("n_gen", iterations + 1), seed=seed)
    return result.F, result.algorithm.evaluator.n_eval
