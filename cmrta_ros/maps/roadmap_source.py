"""The one roadmap of a floor, shared by all who close parts of it."""

from collections import OrderedDict
from typing import TYPE_CHECKING

from cmrta_ros.common.pause_points import PauseAwareLock
from cmrta_ros.maps.closure import Closure
from cmrta_ros.maps.floor import Floor

if TYPE_CHECKING:
    from cmrta_ros.maps.roadmap.distances import RoadmapDistances

# The present closures, and those that a search may still be planning with.
_SETS_KEPT = 2


class RoadmapSource:
    """Builds the roadmap when it is first needed. Threads can share it."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._open: RoadmapDistances | None = None
        self._closed: OrderedDict[tuple[Closure, ...], RoadmapDistances] = OrderedDict()
        self._lock = PauseAwareLock()

    def distances(self, closures: tuple[Closure, ...]) -> "RoadmapDistances":
        """Return the roadmap with these closures, and what is known of its distances."""
        # They import scipy, for which a plan that needs no roadmap should not wait.
        from cmrta_ros.maps.roadmap import build_roadmap
        from cmrta_ros.maps.roadmap.distances import RoadmapDistances

        with self._lock.held():
            self._open = self._open or RoadmapDistances(build_roadmap(self._floor))
            if not closures:
                return self._open
            known = self._closed.pop(closures, None)
            known = known or RoadmapDistances(self._open.roadmap.with_closures(closures))
            self._closed[closures] = known
            if len(self._closed) > _SETS_KEPT:
                self._closed.popitem(last=False)
            return known
