"""jMetalPy's four algorithms on its own ZDT problems, with the settings of its examples."""

import logging
from typing import Any

import numpy as np
from jmetal.algorithm.multiobjective import NSGAII, OMOPSO, SMPSO, SPEA2
from jmetal.operator.crossover import SBXCrossover
from jmetal.operator.mutation import NonUniformMutation, PolynomialMutation, UniformMutation
from jmetal.operator.replacement import RankingAndDensityEstimatorReplacement, RemovalPolicyType
from jmetal.problem.multiobjective import zdt
from jmetal.util.archive import CrowdingDistanceArchive
from jmetal.util.density_estimator import KNearestNeighborDensityEstimator
from jmetal.util.evaluator import SequentialEvaluator
from jmetal.util.ranking import StrengthRanking
from jmetal.util.termination_criterion import StoppingByEvaluations

from benchmarks.paper.zdt import SHIFTED, off_centre
from cmrta_ros.model import FloatArray

PEERS = ("OMOPSO", "SPEA2", "NSGA-II", "SMPSO")


class _CountingEvaluator(SequentialEvaluator):
    count = 0

    def evaluate(self, solutions: list[Any], problem: Any) -> Any:
        self.count += len(solutions)
        return super().evaluate(solutions, problem)


class _VectorisedStrengthRanking(StrengthRanking):
    def compute_ranking(self, solutions: list[Any], k: int | None = None) -> list[list[Any]]:
        first, second = np.array([solution.objectives for solution in solutions]).T
        no_worse = (first[:, np.newaxis] <= first) & (second[:, np.newaxis] <= second)
        dominates = no_worse & ~no_worse.T
        raw_fitness = (dominates.sum(axis=1) @ dominates).tolist()
        ranks: dict[int, list[Any]] = {fitness: [] for fitness in sorted(raw_fitness)}
        for solution, fitness in zip(solutions, raw_fitness, strict=True):
            solution.attributes["strength_ranking"] = fitness
            ranks[fitness].append(solution)
        self.ranked_sublists = list(ranks.values())
        return self.ranked_sublists


class FasterSpea2(SPEA2):
    """jMetalPy's SPEA2, with the same answer for a seed in far less time."""

    def replacement(self, population: list[Any], offspring: list[Any]) -> Any:
        return RankingAndDensityEstimatorReplacement(
            _VectorisedStrengthRanking(),
            KNearestNeighborDensityEstimator(),
            RemovalPolicyType.SEQUENTIAL,
        ).replace(population, offspring)


class _ShiftedZdt1(zdt.ZDT1):
    def eval_g(self, solution: Any) -> float:
        return 1 + 9 * float(off_centre(np.array(solution.variables[1:])).mean())


def problem_of(case: str) -> Any:
    return _ShiftedZdt1() if case == SHIFTED else getattr(zdt, case)()


def search(
    peer: str, case: str, *, size: int, iterations: int, seed: int
) -> tuple[FloatArray, int]:
    """Return the front's costs and the number of evaluations. Population and front are `size`."""
    logging.getLogger("jmetal").setLevel(logging.WARNING)
    problem = problem_of(case)
    rng = np.random.default_rng(seed)
    rate = 1 / problem.number_of_variables()
    evaluator = _CountingEvaluator()
    budget = StoppingByEvaluations(size * (iterations + 1))
    common = {"termination_criterion": budget, "rng": rng}
    mutation = PolynomialMutation(rate, distribution_index=20, rng=rng)
    if peer in ("NSGA-II", "SPEA2"):
        crossover = SBXCrossover(1.0, distribution_index=20, rng=rng)
        algorithm = (NSGAII if peer == "NSGA-II" else FasterSpea2)(
            problem, size, size, mutation, crossover, population_evaluator=evaluator, **common
        )
        algorithm.run()
        front = algorithm.result()
    else:
        common |= {"leaders": CrowdingDistanceArchive(size), "swarm_evaluator": evaluator}
        if peer == "SMPSO":
            algorithm = SMPSO(problem, size, mutation, **common)
        else:
            uniform = UniformMutation(rate, perturbation=0.5, rng=rng)
            fading = NonUniformMutation(rate, perturbation=0.5, max_iterations=iterations, rng=rng)
            algorithm = OMOPSO(problem, size, uniform, fading, epsilon=0.0075, **common)
        algorithm.run()
        # OMOPSO's own result is an archive of no fixed size, and front sizes must be equal.
        front = algorithm.leaders.solution_list
    return np.array([solution.objectives for solution in front]), evaluator.count
