"""Finished runs, one file for each, so that the benchmark can stop and go on later."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.solver.runs import BenchmarkRun, CheckedAnswer, CostPoint

# Raise it when stored runs no longer mean the same. They are then made again.
VERSION = 2


class AnswerStore:
    """Several processes may share one store: each run is written whole, or not at all."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / "runs"
        self._folder.mkdir(parents=True, exist_ok=True)

    def load(self, run: BenchmarkRun) -> CheckedAnswer | None:
        """Return nothing for a run that is missing, damaged or of another version."""
        try:
            stored = json.loads(self._path(run).read_text())
            if stored["version"] != VERSION:
                return None
            fields = stored["answer"]
            return CheckedAnswer(
                **{**fields, "points": [CostPoint(*point) for point in fields["points"]]}
            )
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None

    def save(self, run: BenchmarkRun, checked: CheckedAnswer) -> None:
        draft = self._path(run).with_suffix(".part")
        stored = {"version": VERSION, "run": asdict(run), "answer": asdict(checked)}
        draft.write_text(json.dumps(stored))
        draft.replace(self._path(run))

    def forget(self, run: BenchmarkRun) -> None:
        self._path(run).unlink(missing_ok=True)

    def _path(self, run: BenchmarkRun) -> Path:
        digest = hashlib.sha256(repr(run).encode()).hexdigest()[:16]
        return self._folder / f"{run.setting.solver}-{run.case.name}-{digest}.json"
