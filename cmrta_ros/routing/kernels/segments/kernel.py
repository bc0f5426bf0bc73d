"""The `Kernel` interface on routes of segments."""

from collections.abc import Iterable

from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels.interface import KernelTraits, PenaltySearch
from cmrta_ros.routing.kernels.segments.local_search import SegmentLocalSearch
from cmrta_ros.routing.kernels.segments.problem_data import ProblemData
from cmrta_ros.routing.kernels.solution import RouteSolution


class SegmentKernel:
    """Makes searches that share one `ProblemData`. See `Kernel` for the members."""

    def __init__(self, instance: Instance) -> None:
        self._data = ProblemData(instance)
        self.instance = instance

    def traits_near(self, solution: RouteSolution) -> KernelTraits:
        return KernelTraits(is_constrained=True, can_anneal_shortfall=True, crossover_start=0.7)

    def local_search(self, seed: int, *, archive_size: int, balance: float) -> SegmentLocalSearch:
        return SegmentLocalSearch(self._data, seed, archive_size, balance)

    def penalty_searches(self, seeds: Iterable[int], *, balance: float) -> list[PenaltySearch]:
        return []
