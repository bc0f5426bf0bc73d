"""The results of the batches of a long run, kept so that the run can be taken up again."""

import json
from collections import Counter
from pathlib import Path

from benchmarks.missions.failures.batch import BatchResult


class StoredResults:
    """One file for each batch in `folder`, or nothing at all without a folder."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        if folder:
            folder.mkdir(parents=True, exist_ok=True)

    def read(self, seeds: range) -> BatchResult | None:
        """Return the result of these seeds, unless there is none or its file was cut short."""
        if not self._folder:
            return None
        try:
            stored = json.loads((self._folder / _file_name(seeds)).read_text())
        except (FileNotFoundError, ValueError):
            return None
        broken = {int(seed): promise for seed, promise in stored["broken"].items()}
        return BatchResult(broken, Counter(stored["counts"]), stored["seconds"])

    def write(self, seeds: range, result: BatchResult) -> None:
        if self._folder:
            (self._folder / _file_name(seeds)).write_text(json.dumps(vars(result)))


def _file_name(seeds: range) -> str:
    return f"{seeds.start}-{seeds.stop}.json"
