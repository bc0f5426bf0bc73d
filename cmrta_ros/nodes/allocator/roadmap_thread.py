"""The roadmaps of new maps, built in a thread of their own."""

from concurrent.futures import Future, ThreadPoolExecutor

from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import prepare_traffic
from cmrta_ros.nodes.allocator.pause_gate import PauseGate
from cmrta_ros.traffic.parking import prepare_parking_like

# For one build. Until that ends, grants go by an older map.
_MAX_SECONDS_PAUSED = 1.0


class RoadmapThread:
    """Prepares metrics for traffic, which takes so long that robots would run out of grants."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "roadmap")
        self._build: Future[MapMetric] | None = None
        self._prepared: MapMetric | None = None
        self._gate = PauseGate(_MAX_SECONDS_PAUSED)

    def prepare(self, metric: MapMetric) -> MapMetric | None:
        """Return the newest metric that is ready, if any, and work towards this one.

        A build is never given up for a newer metric, or a busy costmap would let none end.
        """
        if self._build and self._build.done():
            build, self._build = self._build, None
            self._prepared = build.result()
        if not self._build and metric is not self._prepared:
            self._build = self._thread.submit(self._build_for, metric, self._prepared)
        return self._prepared

    def set_paused(self, is_paused: bool) -> None:
        """Pause the build or let it go on. It never pauses while a thread waits for its roadmap."""
        self._gate.set_closed(is_paused)

    def close(self) -> None:
        """Wait for the thread."""
        self._gate.set_closed(False)
        self._thread.shutdown()

    def _build_for(self, metric: MapMetric, earlier: MapMetric | None) -> MapMetric:
        """Build the roadmap, and find the parking places that a first step would wait for."""
        with self._gate.job():
            prepare_traffic(metric)
            if earlier:
                prepare_parking_like(metric.roadmap, earlier.roadmap)
        return metric
