"""One call of the benchmark: make the missing runs of each section, and write its report."""

import math
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks import pages
from benchmarks.processes import NoAnswerError
from benchmarks.solver import records, runner
from benchmarks.solver.referee import WrongAnswerError
from benchmarks.solver.results import Results
from benchmarks.solver.runs import OURS, BenchmarkRun, CheckedAnswer
from benchmarks.solver.sections import SECTIONS
from benchmarks.solver.suite import Suite
from benchmarks.store import AnswerStore
from cmrta_ros.routing.workers import usable_cores

# For starting a process and checking its answer.
_SECONDS_BETWEEN_RUNS = 0.1


class Session:
    """Only the chosen runs are made, but every stored run is reported, in `page`.

    Args:
        solvers, cases, max_seconds: What chooses runs. No `cases` means all.
    """

    def __init__(
        self,
        suite: Suite,
        sections: Sequence[str],
        solvers: Sequence[str],
        folder: Path,
        *,
        page: Path,
        cases: Sequence[str] = (),
        max_seconds: float = math.inf,
    ) -> None:
        self._cases, self._max_seconds = cases, max_seconds
        self._suite, self._solvers, self._page = suite, solvers, page
        self._runs = {
            name: sorted(SECTIONS[name].runs(suite), key=lambda run: run.seed) for name in sections
        }
        self._store = AnswerStore(folder, CheckedAnswer.from_fields)
        self._failed: set[BenchmarkRun] = set()

    def unknown_cases(self) -> list[str]:
        """Return the chosen cases that none of the sections has."""
        known = {str(run.case) for runs in self._runs.values() for run in runs}
        return [case for case in self._cases if case not in known]

    def forget(self) -> None:
        """Delete the stored runs that are chosen."""
        for name in self._runs:
            for run in self._chosen(name):
                self._store.forget(run)

    def print_durations(self) -> None:
        """Say how long each section will take, less the runs that it shares with earlier ones."""
        counted: set[BenchmarkRun] = set()
        for name in self._runs:
            runs = set(self._missing(name)) - counted
            counted |= runs
            print(f"{name}: {self._duration(runs)}")
        print(f"all: {self._duration(counted)}", flush=True)
        if any(run.setting.threads > usable_cores() for run in counted):
            print("warning: with only one core, two threads will gain nothing", file=sys.stderr)

    def run_all(self, *, makes_runs: bool) -> int:
        """Make the missing runs and write the reports. Return 1 if an answer was wrong, else 0."""
        for name in self._runs:
            print(f"\n## {name}\n", flush=True)
            try:
                missing = self._missing(name) if makes_runs else []
                for place, run in enumerate(missing):
                    print(f"{run} ({self._duration(set(missing[place:]))})", file=sys.stderr)
                    self._make(run)
            finally:
                self._report(name)
        print(f"\nThe reports are in {self._page}.")
        for run in self._failed:
            print(f"FAILED: {run}", file=sys.stderr)
        return 1 if self._failed else 0

    def _make(self, run: BenchmarkRun) -> None:
        try:
            checked = runner.make(run, time_scale=self._suite.time_scale)
        except (NoAnswerError, WrongAnswerError) as error:
            # One bad run must not cost the rest of an unattended hour.
            print(f"FAILED: {error}", file=sys.stderr)
            self._failed.add(run)
            return
        self._store.save(run, checked)
        may_count = run.setting.solver == OURS and not self._suite.is_quick
        if may_count and records.keep_if_record(run.case, checked.tours):
            print(f"A new record, {checked.longest:.2f}, is in {records.FOLDER}.", file=sys.stderr)

    def _report(self, name: str) -> None:
        runs = self._runs[name]
        answers = {run: checked for run in runs if (checked := self._store.load(run))}
        if not answers:
            print(pages.NOT_MEASURED)
            self._write(name, pages.NOT_MEASURED)
            return
        report = SECTIONS[name].report(self._suite, Results(answers))
        machines = [checked.machine for checked in answers.values()]
        source = pages.source_line(machines, len(runs), is_quick=self._suite.is_quick)
        text = "\n\n".join([*report.tables, source])
        print(text, flush=True)
        for picture in report.pictures:
            (self._page.parent / "images").mkdir(exist_ok=True)
            picture.figure.savefig(self._page.parent / "images" / picture.file_name, dpi=110)
            text = f"![{picture.caption}](images/{picture.file_name})\n\n{text}"
        self._write(name, text)

    def _write(self, name: str, text: str) -> None:
        pages.write_block(self._page, "benchmarks.solver", name, text)

    def _chosen(self, name: str) -> list[BenchmarkRun]:
        return [
            run
            for run in self._runs[name]
            if run.setting.solver in self._solvers
            and run.setting.seconds <= self._max_seconds
            and (not self._cases or str(run.case) in self._cases)
        ]

    def _missing(self, name: str) -> list[BenchmarkRun]:
        chosen = self._chosen(name)
        return [run for run in chosen if run not in self._failed and not self._store.load(run)]

    def _duration(self, runs: set[BenchmarkRun]) -> str:
        searching = sum(run.setting.seconds for run in runs) * self._suite.time_scale
        minutes = (searching + _SECONDS_BETWEEN_RUNS * len(runs)) / 60
        word = "at most" if any(run.setting.stops_at_record for run in runs) else "about"
        return f"{len(runs)} runs to make, {word} {minutes:.1f} min"
