"""The readings of the paper that we did not choose, so that they can be measured."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from benchmarks.paper import routes, zdt
from cmrta_ros import PaperSettings
from cmrta_ros.continuous.motion import ENGINES
from cmrta_ros.continuous.objective import Objective
from cmrta_ros.continuous.space import ContinuousSpace
from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.paper import PaperSpace
from cmrta_ros.routing.paper.batch import Batch
from cmrta_ros.routing.paper.padded_instance import PaddedInstance
from cmrta_ros.routing.paper.space import swap_chances
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules, Solution, Space, Swarm
from examples.zdt import VARIABLES

Genome = Solution[np.ndarray]


class Variant(PaperSpace):
    """The paper engine with one objective for every split, or with a listing as it is printed."""

    def __init__(
        self,
        instance: Instance,
        *,
        for_total: bool | None = None,
        printed_merge: bool = False,
        printed_improvement: bool = False,
    ) -> None:
        super().__init__(instance, PaperSettings(), Workers(1), particles=routes.PARTICLES)
        self._for_total = for_total
        self._printed_merge = printed_merge
        self._printed_improvement = printed_improvement

    def draw_objectives(self, count: int, rng: np.random.Generator) -> np.ndarray:
        if self._for_total is None:
            return super().draw_objectives(count, rng)
        return np.full(count, self._for_total, np.uint8)

    def first_merge_matters(self, applied_second: np.ndarray) -> np.ndarray:
        return np.asarray(super().first_merge_matters(applied_second) | self._printed_merge)

    def merge(
        self, batch: Batch, targets: np.ndarray, applied: np.ndarray, objectives: np.ndarray
    ) -> None:
        batch.merge(targets, applied, self._printed_merge)
        batch.split(objectives)
        batch.improve(self._printed_improvement)


class Separators:
    """Sequences in which separators between the tours merge like targets."""

    def __init__(self, instance: Instance) -> None:
        self._tours = routes.tours_of(instance)
        self._improve = partial(routes.improved, PaddedInstance(instance), passes=1)
        # A merge only counts the nodes, so any tasks can stand for the separators.
        tokens = [*instance.tasks, *instance.tasks[: instance.robot_count - 1]]
        self._tokens = PaddedInstance(Instance(instance.robots, tokens, instance.distances))

    def initialise(self, rng: np.random.Generator) -> list[list[Genome]]:
        genomes = [rng.permutation(self._tokens.tasks) for _ in range(routes.PARTICLES)]
        return self._evaluate(np.array(genomes, np.int32))

    def move(
        self,
        positions: Sequence[Genome],
        leader: Genome,
        guides: Sequence[Genome],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[Genome]]:
        genomes = np.array([each.position for each in positions])
        for targets in ([leader] * len(guides), guides):
            chances = swap_chances(PaperSettings(), progress, (len(genomes), 1), rng)
            applied = (rng.random(genomes.shape) < chances).view(np.uint8)
            batch = Batch(self._tokens, genomes)
            batch.merge(np.array([each.position for each in targets]), applied)
            genomes = self._tours.improved(np.asarray(batch.orders), self._improve)
        return self._evaluate(genomes)

    def _evaluate(self, genomes: np.ndarray) -> list[list[Genome]]:
        rows = zip(genomes, self._tours.costs(genomes).tolist(), strict=True)
        return [[Solution(genome, tuple(costs))] for genome, costs in rows]


def on_routes(
    case: str, *, space: Callable[..., Space[Any]] = Variant, **options: Any
) -> tuple[FloatArray, int]:
    """Search a case in `space`. Return the front's costs and the number of evaluations."""
    return _search(space(routes.instance_of(case)), FrontRules(routes.FRONT_SIZE), **options)


def on_zdt(
    case: str, *, size: int, iterations: int, seed: int, **rules: Any
) -> tuple[FloatArray, int]:
    """Run the continuous `paper` engine under other rules for its fronts."""
    objective = Objective(zdt.OBJECTIVES[case], 0, np.ones(VARIABLES), vectorised=True)
    space = ContinuousSpace(objective, ENGINES["paper"], size)
    return _search(space, FrontRules(size, **rules), iterations=iterations, seed=seed)


def _search(
    space: Space[Any],
    rules: FrontRules,
    *,
    iterations: int,
    seed: int,
    every_candidate: bool = False,
) -> tuple[FloatArray, int]:
    """With `every_candidate`, each is evaluated and kept, until as many evaluations are spent."""
    rng = np.random.default_rng(seed)
    swarm = Swarm(space, rules, rng)
    spent, budget = 0, len(swarm.positions) * iterations
    while spent < budget:
        if every_candidate:
            spent += _try_every_candidate(swarm, space, rules, spent / budget, rng)
        else:
            swarm.iterate(spent / budget)
            spent += len(swarm.positions)
    return np.array([member.costs for member in swarm.result()]), spent + len(swarm.positions)


def _try_every_candidate(
    swarm: Swarm[Any],
    space: Space[Any],
    rules: FrontRules,
    progress: float,
    rng: np.random.Generator,
) -> int:
    fronts = swarm.private_fronts
    guides = [member for front in fronts for member in front]
    starts = [start for start, front in zip(swarm.positions, fronts, strict=True) for _ in front]
    leader = rules.draw_leader(swarm.global_front, rng)
    candidates = (
        trajectory[-1] for trajectory in space.move(starts, leader, guides, progress, rng)
    )
    trajectories = [list(islice(candidates, len(front))) for front in fronts]
    swarm.record(
        [[*trajectory, trajectory[rng.integers(len(trajectory))]] for trajectory in trajectories]
    )
    return len(guides)
