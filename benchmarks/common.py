"""What every benchmark needs: the public data, a place for results, and tables for the docs."""

import os
import platform
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

RESULTS = Path(__file__).parent / "results"
_MEMORY_DISK = Path("/dev/shm")
DATA_HELP = (
    "set CMRTA_DATA to a folder with mtsp/ (github.com/pengfeihe-angers/mils), "
    "tsplib/ (github.com/mastqe/tsplib) and maps/ (nav2_bringup/maps in "
    "github.com/ros-navigation/navigation2); docs/benchmarks/README.md gives the layout"
)


def data_folder() -> Path:
    """Return the folder of public instances, or exit saying where they are published."""
    folder = os.environ.get("CMRTA_DATA")
    if not folder or not Path(folder).is_dir():
        sys.exit(f"the public data is missing: {DATA_HELP}")
    return Path(folder)


def memory_disk() -> Path | None:
    """Return a folder for state files, whose commits to a real disk would be most of a run."""
    return _MEMORY_DISK if _MEMORY_DISK.is_dir() else None


def resident_megabytes(process: int | str = "self") -> float:
    """Return the resident memory of a process, by its id, on Linux."""
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def machine() -> str:
    """Describe the hardware that a figure was measured on."""
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}"
