"""Seeded missions of 2 to 50 robots, each with stalls, tracking error, lost messages, a dead robot
and a restart of the allocator. The exit status is 1 if one breaks the guarantee.
"""

import argparse
import sys
import time
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import machine, markdown_table
from benchmarks.store import AnswerStore
from benchmarks.traffic.failures.mission import run_mission
from benchmarks.traffic.failures.scenarios import case_of
from benchmarks.traffic.failures.verdict import Verdict, judge
from cmrta_ros.sim.pictures import save_run_animation, save_run_plot
from cmrta_ros.sim.report import report


@dataclass(frozen=True)
class Run:
    seed: int

    @property
    def file_prefix(self) -> str:
        return f"seed-{self.seed}"


def verdict_of(seed: int) -> Verdict:
    began = time.process_time()
    case = case_of(seed)
    try:
        verdict = judge(case, run_mission(case, seed))
    # A crash is a finding too, and must not cost the results of the other seeds.
    except Exception as error:  # noqa: BLE001
        frame = traceback.extract_tb(error.__traceback__)[-1]
        verdict = Verdict({"crash": f"{error!r} in {Path(frame.filename).name}:{frame.lineno}"})
    verdict.seconds = time.process_time() - began
    return verdict


def summary(verdicts: Sequence[Verdict]) -> str:
    counts: Counter[str] = Counter()
    for verdict in verdicts:
        counts.update(verdict.counts)
        counts.update(f"MISSIONS BROKEN: {kind}" for kind in verdict.findings)
    kept = sum(not verdict.findings for verdict in verdicts)
    rows = [(name, f"{count:,}") for name, count in sorted(counts.items())]
    return (
        f"{kept:,} of {len(verdicts):,} missions kept the guarantee, in "
        f"{sum(verdict.seconds for verdict in verdicts):.0f} s of processor time on {machine()}.\n"
        f"The least gap between robots was {min(v.least_gap for v in verdicts):.3f} m.\n\n"
        + markdown_table(["What happened", "Times"], rows)
    )


def main(arguments: Sequence[str] | None = None) -> int:
    given = _parse_arguments(arguments)
    verdicts = []
    for seed, verdict in _replay(given) if given.replay is not None else _run(given):
        verdicts.append(verdict)
        for kind, words in verdict.findings.items():
            print(f"seed {seed}: {kind}: {words}", flush=True)
    print(summary(verdicts))
    return int(any(verdict.findings for verdict in verdicts))


def _run(given: argparse.Namespace) -> Iterator[tuple[int, Verdict]]:
    """Yield each seed in order, with its stored verdict or else a new one."""
    seeds = range(*given.seeds)
    store = AnswerStore(given.results, Verdict) if given.results else None
    stored = {seed: store.load(Run(seed)) for seed in seeds} if store else {}
    with ProcessPoolExecutor(given.workers) as pool:
        new = pool.map(verdict_of, [seed for seed in seeds if not stored.get(seed)])
        for seed in seeds:
            verdict = stored.get(seed) or next(new)
            if store:
                store.save(Run(seed), verdict)
            yield seed, verdict


def _replay(given: argparse.Namespace) -> Iterator[tuple[int, Verdict]]:
    """Run one mission aloud, and yield its seed and verdict."""
    began, case = time.process_time(), case_of(given.replay)
    print(f"On {case.floor}, with {len(case.areas)} zones:", *case.scenario.faults, sep="\n")
    run = run_mission(case, given.replay, print)
    print(report(case.scenario, run.result), end="\n\n")
    verdict = judge(case, run)
    verdict.seconds = time.process_time() - began
    if given.plot:
        save_run_plot(given.plot, case.scenario, run.result)
    if given.animation:
        save_run_animation(given.animation, case.scenario, run.result)
    yield given.replay, verdict


def _parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "--seeds",
        type=int,
        nargs=2,
        default=(0, 1000),
        metavar=("FROM", "TO"),
        help="the first seed, and the one after the last",
    )
    add("--workers", type=int, help="missions at a time; by default, one a core")
    add(
        "--results",
        type=Path,
        metavar="FOLDER",
        help="store the results here, and skip those that it has; empty it when the code changes",
    )
    add("--replay", type=int, metavar="SEED", help="run one mission, with its log and its report")
    add("--plot", type=Path, help="save the picture of the mission that is replayed")
    add("--animation", type=Path, help="likewise, its GIF")
    given = parser.parse_args(arguments)
    if not range(*given.seeds) or (given.workers is not None and given.workers < 1):
        parser.error("there must be at least one seed and one worker")
    return given


if __name__ == "__main__":
    sys.exit(main())
