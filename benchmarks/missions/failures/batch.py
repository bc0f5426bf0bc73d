"""Running many failure missions."""

import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.common import memory_disk
from benchmarks.missions.failures.mission import FailureMission
from benchmarks.missions.failures.referees import BrokenPromiseError

# Missions in which one of these never happens have not put every promise to the test.
REQUIRED = (
    "tasks done",
    "loads picked up",
    "loads delivered",
    "loads taken back",
    "stops begun in a window",
    "dockings",
    "batteries that were charged",
    "batteries that use 10% over plan",
    "batteries that went into their reserve",
    "outages that a robot met",
    "unloadings",
    "waits at a full station",
    "robots filled",
    "robots held",
    "robots sent somewhere",
    "robots that drove over 90% of their range",
    "tasks done by released followers",
    "missions on a map",
    "dead robots",
    "follower restarts",
    "allocator kills",
    "network cuts",
    "pose jumps",
    "hardware faults",
    "failed goals",
    "failed work",
)


@dataclass
class BatchResult:
    """What came of some missions.

    Attributes:
        broken: For each seed whose mission broke a promise or raised, what happened.
        counts: How often each kind of thing happened in the others, with those that did not.
        seconds: The processor time that they took.
    """

    broken: dict[int, str] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    seconds: float = 0.0

    @property
    def missing(self) -> list[str]:
        """Those of `REQUIRED` that never happened."""
        return [name for name in REQUIRED if not self.counts[name]]

    def add(self, other: "BatchResult") -> None:
        self.broken |= other.broken
        self.counts.update(other.counts)
        self.seconds += other.seconds


def run_mission(seed: int) -> Counter[str]:
    """Return how often each kind of thing happened. Raises BrokenPromiseError."""
    with tempfile.TemporaryDirectory(dir=memory_disk()) as folder:
        return FailureMission(seed, Path(folder) / "mission.db").run()


def run_batch(seeds: range) -> BatchResult:
    """Run all the missions, whatever comes of each."""
    result, began = BatchResult(), time.process_time()
    for seed in seeds:
        try:
            result.counts.update(run_mission(seed))
        except BrokenPromiseError as error:
            result.broken[seed] = str(error)
        # A crash is a finding too, and must not cost the results of the other seeds.
        except Exception as error:  # noqa: BLE001
            result.broken[seed] = f"it raised {error!r}"
    result.seconds = time.process_time() - began
    return result
