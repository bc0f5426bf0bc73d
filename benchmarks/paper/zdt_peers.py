"""jMetalPy's four algorithms on its own ZDT problems, with the settings of its examples."""

import logging
from typing import Any

import numpy as np
from jmetal.algorithm.multiobjective import NSGAII, OMOPSO, SMPSO, SPEA2
from jmetal.operator.crossover import SBXCrossover
from jmetal.operator.mutation import NonUniformMutation, PolynomialMutation, UniformMutation
from jmetal.problem.multiobjective import zdt
from jmetal.util.archive import CrowdingDistanceArchive
from jmetal.util.evaluator import SequentialEvaluator
from jmetal.util.termination_criterion import StoppingByEvaluations

from cmrta_ros.model import FloatArray

PEERS = ("OMOPSO", "SPEA2", "NSGA-II", "SMPSO")


class _CountingEvaluator(SequentialEvaluator):
    count = 0

    def evaluate(self, solutions: list[Any], problem: Any) -> Any:
        self.count += len(solutions)
        return super().evaluate(solutions, problem)


def search(
    peer: str, case: str, *, size: int, iterations: int, seed: int
) -> tuple[FloatArray, int]:
    """Return the front's costs and the number of evaluations. Population and front are `size`."""
    logging.getLogger("jmetal").setLevel(logging.WARNING)
    problem = getattr(zdt, case)()
    rng = np.random.default_rng(seed)
    rate = 1 / problem.number_of_variables()
    evaluator = _CountingEvaluator()
    budget = StoppingByEvaluations(size * (iterations + 1))
    common = {"termination_criterion": budget, "rng": rng}
    mutation = PolynomialMutation(rate, distribution_index=20, rng=rng)
    if peer in ("NSGA-II", "SPEA2"):
        crossover = SBXCrossover(1.0, distribution_index=20, rng=rng)
        algorithm = (NSGAII if peer == "NSGA-II" else SPEA2)(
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
