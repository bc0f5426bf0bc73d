"""Plans that beat a published record, kept as lists of node numbers."""

from pathlib import Path

from benchmarks.solver.cases import Case, Tours, published_records
from benchmarks.solver.referee import costs

FOLDER = Path(__file__).parent / "solutions"


def keep_if_record(case: Case, tours: Tours, folder: Path = FOLDER) -> bool:
    """Save the tours if they beat both the published record and what is saved already."""
    record = published_records().get(case)
    longest = costs(case, tours)[1]
    path = folder / f"{case.name}-{case.robots}.txt"
    if not record or not record.is_beaten_by(longest):
        return False
    if path.exists() and costs(case, read(path)[1])[1] <= longest:
        return False
    lines = [
        f"# longest {longest:.2f}",
        "# One tour on each line, by the instance's node numbers, from node 1 and back to it.",
        *(" ".join(str(node + 1) for node in [0, *tour, 0]) for tour in tours),
    ]
    folder.mkdir(exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return True


def read(path: Path) -> tuple[Case, Tours, float]:
    """Return the case, the tours, and the longest tour that the file claims."""
    name, _, robots = path.stem.rpartition("-")
    claim, _, *lines = path.read_text().splitlines()
    tours = [[int(node) - 1 for node in line.split()[1:-1]] for line in lines]
    return Case("mtsp", name, int(robots)), tours, float(claim.split()[-1])


def saved(folder: Path = FOLDER) -> list[tuple[Case, Tours, float]]:
    return [read(path) for path in sorted(folder.glob("*.txt"))]
