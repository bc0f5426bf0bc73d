"""Finished runs, kept in SQLite so that an experiment can stop and go on later."""

import json
import signal
import sqlite3
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from cmrta_ros.model import FloatArray


class RunKey(NamedTuple):
    part: str
    solver: str
    case: str
    iterations: int
    seed: int


@dataclass(frozen=True)
class PendingRun:
    """A run to make. `search` returns the costs of a front and the number of evaluations."""

    key: RunKey
    search: Callable[[], tuple[FloatArray, int]]


@dataclass(frozen=True)
class RunResult:
    costs: FloatArray
    evaluations: int
    seconds: float


# The runs of each (solver, case), by seed.
Samples = dict[tuple[str, str], list[RunResult]]


class RunStore:
    """Several processes may share one store: each run is written whole, or not at all."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / "runs-v1.sqlite"
        columns = ", ".join(f'"{name}"' for name in RunKey._fields)
        self._execute(
            f"CREATE TABLE IF NOT EXISTS runs ({columns}, costs, evaluations, seconds, "
            f"PRIMARY KEY ({columns}))"
        )

    def complete(self, pending_runs: Sequence[PendingRun], *, workers: int) -> None:
        """Make, in order, the runs that are not stored yet."""
        stored = self._runs()
        missing = [pending for pending in pending_runs if pending.key not in stored]
        if not missing:
            return
        progress = tqdm(
            total=len(pending_runs),
            initial=len(pending_runs) - len(missing),
            unit="run",
            smoothing=0,
        )
        # Only the parent hears Ctrl-C, and it ends the workers.
        with progress, Pool(workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
            for key, run in pool.imap_unordered(_make, missing):
                row = (*key, json.dumps(run.costs.tolist()), run.evaluations, run.seconds)
                self._execute("REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
                progress.update()

    def forget(self, pending_runs: Sequence[PendingRun]) -> None:
        """Drop every run of the same parts and iteration counts as `pending_runs`."""
        for batch in {(pending.key.part, pending.key.iterations) for pending in pending_runs}:
            self._execute("DELETE FROM runs WHERE part = ? AND iterations = ?", batch)

    def samples(self, pending_runs: Sequence[PendingRun]) -> Samples:
        """Return what is stored of `pending_runs`."""
        stored = self._runs()
        samples: Samples = defaultdict(list)
        for pending in pending_runs:
            if pending.key in stored:
                samples[pending.key.solver, pending.key.case].append(stored[pending.key])
        return dict(samples)

    def _runs(self) -> dict[RunKey, RunResult]:
        return {
            RunKey(*key): RunResult(np.array(json.loads(costs)), evaluations, seconds)
            for *key, costs, evaluations, seconds in self._execute("SELECT * FROM runs")
        }

    def _execute(self, statement: str, values: Sequence[object] = ()) -> list[sqlite3.Row]:
        with closing(sqlite3.connect(self._path, timeout=600)) as database, database:
            return database.execute(statement, values).fetchall()


def _make(pending: PendingRun) -> tuple[RunKey, RunResult]:
    started = time.perf_counter()
    costs, evaluations = pending.search()
    return pending.key, RunResult(costs, evaluations, time.perf_counter() - started)
