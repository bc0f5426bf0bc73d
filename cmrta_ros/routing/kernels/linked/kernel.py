"""The `Kernel` interface on linked routes."""

from collections.abc import Iterable

from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels.interface import KernelTraits, PenaltySearch
from cmrta_ros.routing.kernels.linked.linked_routes import LinkedRoutes
from cmrta_ros.routing.kernels.linked.local_search import LinkedLocalSearch
from cmrta_ros.routing.kernels.linked.penalty_search import LinkedPenaltySearch
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData
from cmrta_ros.routing.kernels.solution import RouteSolution

# A range or capacity binds when a route uses more than this share of it.
_BINDING_USE = 0.9


class LinkedKernel:
    """Makes searches that share one `ProblemData`. See `Kernel` for the members."""

    def __init__(self, instance: Instance) -> None:
        self._data = ProblemData(instance)
        self.instance = instance
        self._routes = LinkedRoutes(self._data)
        self._excludes_robots = not instance.can_serve.all()

    def traits_near(self, solution: RouteSolution) -> KernelTraits:
        if not self._data.is_constrained:
            return KernelTraits(is_constrained=False)
        leaves_out = solution.position.served_count() < self.instance.task_count
        is_tight = self._routes.limit_use(solution.position.encoding) > _BINDING_USE
        return KernelTraits(
            is_constrained=self._excludes_robots or leaves_out or is_tight,
            has_equal_robots=self.instance.has_equal_robots,
        )

    def local_search(self, seed: int, *, archive_size: int, balance: float) -> LinkedLocalSearch:
        return LinkedLocalSearch(self._data, seed, archive_size, balance)

    def penalty_searches(self, seeds: Iterable[int], *, balance: float) -> list[PenaltySearch]:
        if not self._data.needs_penalty_search:
            return []
        return [LinkedPenaltySearch(self._data, seed, balance) for seed in seeds]
