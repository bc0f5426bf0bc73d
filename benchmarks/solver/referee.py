"""Check answers from the coordinates alone. Nothing here imports a solver."""

import math

from benchmarks.solver.cases import Case, Tours
from benchmarks.solver.runs import Answer, CostPoint


class WrongAnswerError(Exception):
    """A solver's plan or bound is not what it claims."""


def costs(case: Case, tours: Tours) -> tuple[float, float]:
    """Return the total and the longest tour, if the tours are a whole plan for the case."""
    if len(tours) > case.robots:
        raise WrongAnswerError(f"{len(tours)} tours are too many for {case.robots} robots")
    if sorted(node for tour in tours for node in tour) != list(range(1, len(case.points))):
        raise WrongAnswerError("not every target is visited exactly once")
    lengths = [math.fsum(case.lengths([0, *tour], [*tour, 0]).tolist()) for tour in tours]
    return math.fsum(lengths), max(lengths)


def checked_points(case: Case, answer: Answer) -> list[CostPoint]:
    """Return the true costs of each plan, if they agree with all that the solver claims."""
    if not answer.plans:
        raise WrongAnswerError("there is no plan")
    tolerance = answer.tolerance * (len(case.points) + case.robots)
    points = []
    for plan in answer.plans:
        total, longest = costs(case, plan.tours)
        for name, true, claimed, bound in (
            ("total", total, plan.total, answer.total_bound),
            ("longest tour", longest, plan.longest, answer.longest_bound),
        ):
            if not abs(true - claimed) <= tolerance:
                raise WrongAnswerError(f"the {name} is {true}, and not {claimed}")
            if not bound <= true + tolerance:
                raise WrongAnswerError(f"the {name} of {true} is under its lower bound of {bound}")
        points.append(CostPoint(total, longest, plan.seconds))
    return points
