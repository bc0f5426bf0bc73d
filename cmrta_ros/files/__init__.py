"""Readers of problems, maps and plans, and writers of results."""

from typing import TYPE_CHECKING

from cmrta_ros.files.documents.zones import read_zones
from cmrta_ros.files.lane_graphs import read_lanes
from cmrta_ros.files.problems import read_problem, read_problem_file, read_robots
from cmrta_ros.files.records import ProblemFile
from cmrta_ros.files.results.reader import read_result
from cmrta_ros.files.results.writer import save_result

if TYPE_CHECKING:
    from cmrta_ros.files.nav2_map import read_map
else:

    def __getattr__(name: str) -> object:
        """Import `read_map` when it is asked for, so that only maps pay for the import."""
        if name != "read_map":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from cmrta_ros.files.nav2_map import read_map

        return read_map

    def __dir__() -> list[str]:
        """List `read_map` too, for `help` and for completion."""
        return [*globals(), "read_map"]


__all__ = [
    "ProblemFile",
    "read_lanes",
    "read_map",
    "read_problem",
    "read_problem_file",
    "read_result",
    "read_robots",
    "read_zones",
    "save_result",
]
