"""Which cases are run, in the full benchmark and in the quick one."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.solver.cases import Case, published_records
from benchmarks.solver.runs import BenchmarkRun, Setting

EIGHT_CASES = [
    ("mtsp51", 3),
    ("mtsp100", 5),
    ("mtsp150", 5),
    ("kroa200", 3),
    ("kroa200", 5),
    ("lin318", 5),
    ("rat783", 5),
    ("pcb1173", 10),
]
_MAX_NODES_IN_SET_1 = 1173


@dataclass(frozen=True)
class Suite:
    """The quick suite has the first case of each list, and a hundredth of each time limit."""

    is_quick: bool = False
    seeds: int = 3

    @property
    def time_scale(self) -> float:
        return 0.01 if self.is_quick else 1.0

    def eight(self) -> list[Case]:
        return self._some([Case("mtsp", name, robots) for name, robots in EIGHT_CASES])

    def public_set(self, number: int, *, is_proven: bool) -> list[Case]:
        return self._some(
            [
                case
                for case, record in published_records().items()
                if record.is_proven == is_proven
                and (len(case.points) <= _MAX_NODES_IN_SET_1) == (number == 1)
            ]
        )

    def kro(self, *, is_rounded: bool) -> list[Case]:
        names = [f"kro{kind}{size}" for kind in "AB" for size in (100, 150, 200)]
        return self._some([Case("tsplib", name, 5, is_rounded) for name in names])

    def floor_sizes(self) -> list[int]:
        return [100] if self.is_quick else [100, 1_000, 10_000]

    def runs(
        self, cases: Sequence[Case], settings: Sequence[Setting], *, one_seed: bool = False
    ) -> list[BenchmarkRun]:
        """Cases come in a mixed order, so that any first part of the runs is a fair sample."""
        mixed = random.Random(0).sample(cases, len(cases))
        seeds = range(1 if one_seed or self.is_quick else self.seeds)
        return [
            BenchmarkRun(case, each, seed) for seed in seeds for case in mixed for each in settings
        ]

    def _some(self, cases: list[Case]) -> list[Case]:
        return cases[:1] if self.is_quick else cases
