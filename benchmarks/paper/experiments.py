"""Which runs each part of the experiments is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from benchmarks.paper import readings, routes, zdt, zdt_peers
from benchmarks.paper.readings import Separators, Variant
from benchmarks.paper.store import PendingRun, RunKey
from cmrta_ros import PaperSettings
from cmrta_ros.model import FloatArray

# Each is called with a case, and the keywords `iterations` and `seed`.
Solvers = dict[str, Callable[..., tuple[FloatArray, int]]]

PLAIN, IMPROVED, STOCK = "NSGA-II", "NSGA-II + Alg. 4", "NSGA-II, pymoo's own operators"
CHOSEN = "`paper`, as chosen"
ZDT_SIZE = 100
ZDT_CASES = ("ZDT1", "ZDT2", "ZDT3")
INSTANCES = [f"kro{letter}{nodes}" for nodes in (100, 150, 200) for letter in "AB"]
ROBOTS = (3, 4, 5, 6)
ROUTE_CASES = [f"{instance}/{robots}" for instance in INSTANCES for robots in ROBOTS]

_ITERATIONS, _QUICK_ITERATIONS, _QUICK_SEEDS = 200, 2, 2


@dataclass(frozen=True)
class Experiment:
    """Every solver on every case. One with `max_workers` is timed, and needs a quiet machine."""

    name: str
    solvers: Solvers
    cases: Sequence[str]
    seeds: int
    max_workers: int | None = None

    def runs(self, *, quick: bool) -> list[PendingRun]:
        """Return all its runs; with `quick`, a few tiny ones."""
        iterations = _QUICK_ITERATIONS if quick else _ITERATIONS
        return [
            PendingRun(
                RunKey(self.name, solver, case, iterations, seed),
                partial(search, case, iterations=iterations, seed=seed),
            )
            for seed in range(_QUICK_SEEDS if quick else self.seeds)
            for case in (self.cases[: len(ROBOTS)] if quick else self.cases)
            for solver, search in self.solvers.items()
        ]


def _swap_probabilities(alpha: float, beta: float, gamma1: float = 1, gamma2: float = 0) -> Solvers:
    settings = PaperSettings(alpha=alpha, beta=beta, gamma1=gamma1, gamma2=gamma2)
    name = f"Eq. 13: alpha {alpha}, beta {beta}, gammas {gamma1} and {gamma2}"
    return {name: partial(routes.paper, paper=settings)}


def _variant(**reading: Any) -> Callable[..., tuple[FloatArray, int]]:
    return partial(readings.on_routes, space=partial(Variant, **reading))


_paper = partial(zdt.search, size=ZDT_SIZE, engine="paper")
_tuned = partial(zdt.search, size=ZDT_SIZE, engine="tuned")
_ZDT_SOLVERS: Solvers = {
    **{peer: partial(zdt_peers.search, peer, size=ZDT_SIZE) for peer in zdt_peers.PEERS},
    "paper": _paper,
    "tuned": _tuned,
}

_ROUTE_READINGS: Solvers = {
    CHOSEN: routes.paper,
    "Split: always for the least longest": _variant(for_total=False),
    "Split: always for the least total": _variant(for_total=True),
    "Split: separators": partial(readings.on_routes, space=Separators),
    "Steps 7-8: every candidate": partial(readings.on_routes, every_candidate=True),
    "Alg. 3 as printed": _variant(printed_merge=True),
    "Alg. 4 as printed": _variant(printed_improvement=True),
    **_swap_probabilities(0.5, 0.5),
    **_swap_probabilities(0.5, 0),
    **_swap_probabilities(0.1, 0.1),
    **_swap_probabilities(0.9, 0.1, 1, 0.8),
    "No merge, so no swarm": partial(
        routes.paper, paper=PaperSettings(alpha=0, beta=0, gamma1=0, gamma2=0)
    ),
    PLAIN: routes.genetic,
    "NSGA-II, mutating every child": partial(routes.genetic, mutation_rate=1),
    "NSGA-II + Alg. 4 + our split": partial(routes.genetic, improving=True, splitting=True),
}

_ZDT_READINGS: Solvers = {
    CHOSEN: _paper,
    "Alg. 1: keep n - 1": partial(_paper, front_size=ZDT_SIZE - 1),
    "Alg. 2: keep the ends": partial(readings.on_zdt, size=ZDT_SIZE, keep_ends=True),
    "Alg. 2: crowding by distance": partial(readings.on_zdt, size=ZDT_SIZE, by_distance=True),
    "`phi1` and `phi2` 0.5": partial(_paper, phi1=0.5, phi2=0.5),
    "`max_speed` 0.25": partial(_paper, max_speed=0.25),
    "`at_bounds` stop": partial(_paper, at_bounds="stop"),
    "`at_bounds` press": partial(_paper, at_bounds="press"),
    "`inertia` 0.4": partial(_paper, inertia=0.4),
    "`tuned`": _tuned,
    "`tuned`, `mutation` 0": partial(_tuned, mutation=0),
}

EXPERIMENTS = {
    part.name: part
    for part in (
        Experiment("zdt", _ZDT_SOLVERS, ZDT_CASES, seeds=30),
        Experiment(
            "routes",
            {
                PLAIN: routes.genetic,
                IMPROVED: partial(routes.genetic, improving=True),
                "paper": routes.paper,
            },
            ROUTE_CASES,
            seeds=30,
        ),
        # Not the paper's instances, so that no setting is chosen on the cases that judge it.
        Experiment("route-readings", _ROUTE_READINGS, ("rat99/3", "gtsp150/5"), seeds=10),
        Experiment("zdt-readings", _ZDT_READINGS, list(zdt.OBJECTIVES), seeds=10),
        Experiment("shifted", _ZDT_SOLVERS, [zdt.SHIFTED], seeds=10),
        Experiment("tuned", {"tuned": routes.tuned}, ROUTE_CASES, seeds=30, max_workers=2),
        Experiment(
            "timing",
            {
                "paper": routes.paper,
                PLAIN: routes.genetic,
                STOCK: partial(routes.genetic, stock_operators=True),
            },
            ("kroA200/3", "kroA200/6"),
            seeds=5,
            max_workers=1,
        ),
    )
}
