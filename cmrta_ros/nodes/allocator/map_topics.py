"""The map and the keep-out mask that the mission plans on."""

import time
import warnings
from collections.abc import Callable
from functools import partial

from nav_msgs.msg import OccupancyGrid

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.occupancy import OCCUPIED
from cmrta_ros.mission import Mission, MissionView, commands
from cmrta_ros.model import InputWarning, Metric, StraightLines
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.grid_source import GridSource
from cmrta_ros.nodes.allocator.settings import MapSettings
from cmrta_ros.nodes.allocator.throttle import Throttle
from cmrta_ros.nodes.common.conversions.maps import map_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED

_GRID_TYPE = "nav_msgs/msg/OccupancyGrid"
_MAX_TOPICS_NAMED = 3
# Seconds. Updates can come much more often than a metric can be built.
_UPDATE_PERIOD = 0.2
# Seconds. A map that changes all the time would otherwise restart many an interim plan.
_MAX_WAIT_FOR_A_PLAN = 0.3


class MapTopics:
    """Sets the mission's metric from the newest grids, and publishes `planning_map`.

    `map_file` and `keepout_file` hold until a grid comes on their topic.

    Args:
        before_update: Called before a metric is built, which takes a while.

    Attributes:
        update_count: How many times the metric has been built from the grids.
    """

    def __init__(
        self,
        context: NodeContext,
        mission: Mission,
        *,
        map_file: OccupancyMap | None,
        keepout_file: OccupancyMap | None,
        before_update: Callable[[], object] = lambda: None,
    ) -> None:
        self.update_count = 0
        self._before_update = before_update
        node = self._node = context.node
        self._context = context
        self._mission = mission
        self._alerts = context.alerts
        self._settings = MapSettings()
        source = partial(GridSource, context, on_grid=self._note_grid)
        self._map = source("map", from_file=map_file)
        self._mask = source("keep-out mask", from_file=keepout_file)
        self._planned: OccupancyMap | None = None
        self._planned_rules: object = None
        self._publisher = node.create_publisher(OccupancyGrid, "planning_map", LATCHED)
        self._sent_metric: Metric = StraightLines()
        self._sent_map: OccupancyMap | None = None
        self._was_without_map = False
        self._grid_waits_since: float | None = None
        self._builds = Throttle(_UPDATE_PERIOD, self._update_metric)

    def configure(self, settings: MapSettings) -> None:
        """Move to other topics if `settings` names them, and plan by the new rules."""
        before, self._settings = self._settings, settings
        wanted = {self._map: settings.map_topic, self._mask: settings.keepout_topic}
        # The two may have swapped topics, so both unsubscribe before either subscribes.
        moved = [source for source, topic in wanted.items() if source.topic != topic]
        for source in moved:
            source.unsubscribe()
        for source in moved:
            source.subscribe(wanted[source], with_updates=source is self._map)
        if self._map in moved:
            self._was_without_map = False
        if moved or settings != before:
            self._update_metric()

    def apply_changes(self) -> None:
        """Plan on the grids and updates so far. Call it before each tick of the mission."""
        if self._map.is_changed and self._builds.is_due:
            self._note_grid()
        else:
            self._apply_unless_planning()

    def publish(self, metric: Metric) -> None:
        """Publish the mission's map for followers and RViz.

        That is the map of its `metric`, which has the keep-out zones of the site's rules too.
        The map is large, so it waits for a subscriber. An empty one says that there is none now.
        """
        if metric is self._sent_metric or not self._publisher.get_subscription_count():
            return
        self._sent_metric = metric
        grid = metric.planning_map if isinstance(metric, MapMetric) else None
        if grid != self._sent_map:
            self._sent_map, header = grid, self._context.header()
            self._publisher.publish(
                map_to_message(grid, header) if grid else OccupancyGrid(header=header)
            )

    def check_topics(self, mission: MissionView) -> None:
        """Alert of a map that is late, or is there to be had, and of grids that go unused.

        Straight lines through walls would otherwise look like a fault. Call it every few seconds.
        """
        is_without_map = self._planned is None
        # What a publisher latched arrives only some time after the publisher is discovered.
        is_overdue, self._was_without_map = is_without_map and self._was_without_map, is_without_map
        has_tasks = bool(mission.open_tasks)
        missing = self._describe_missing_map(has_tasks) if is_overdue and self._map.topic else ""
        self._set_alert("map_topic", missing)
        uncoordinated = (
            "traffic is on, but there is no map, so robots are not coordinated: "
            "set map_file or map_topic"
        )
        self._set_alert(
            "traffic map", uncoordinated if is_overdue and mission.settings.traffic else ""
        )
        mask = self._mask.grid()
        is_unused = is_overdue and mask is not None and mask.cells.max() >= OCCUPIED
        unused = "the keep-out mask is not used, since there is no map: set map_topic or map_file"
        self._set_alert("unused mask", unused if is_unused else "")
        updates = f"{self._map.topic}_updates"
        is_missed = self._map.topic and self._map.misses_updates and self._is_published(updates)
        missed = f"changes to the map on {updates} are not followed: install map_msgs"
        self._set_alert("missed updates", missed if is_missed else "")

    def _describe_missing_map(self, has_tasks: bool) -> str:
        own = self._node.resolve_topic_name(self._map.topic)
        is_published = self._is_published(own)
        others = "" if is_published else self._other_maps()
        if not is_published and self._map.topic == MapSettings.map_topic:
            return others and (
                f"planning on straight lines, although there is a map on {others}: "
                "set map_topic to plan round its walls, or set it empty to end this notice"
            )
        # The topic was chosen, or has a publisher. Its map is late only once there is work to plan.
        if not has_tasks:
            return ""
        waiting = f"no map has come on {own} yet, so walls are not planned round"
        if is_published:
            return f"{waiting}: is its map server active?"
        return f"{waiting}: nothing publishes there" + (others and f", but there is {others}")

    def _other_maps(self) -> str:
        mask = self._mask.topic and self._node.resolve_topic_name(self._mask.topic)
        topics = [
            name
            for name, types in self._node.get_topic_names_and_types()
            if _GRID_TYPE in types and name != mask and self._is_published(name)
            if not name.endswith(("/planning_map", "filter_mask"))
        ]
        return ", ".join(sorted(topics, key=len)[:_MAX_TOPICS_NAMED])

    def _is_published(self, topic: str) -> bool:
        return bool(self._node.count_publishers(self._node.resolve_topic_name(topic)))

    def _note_grid(self) -> None:
        self._grid_waits_since = self._grid_waits_since or time.monotonic()
        self._apply_unless_planning()

    def _apply_unless_planning(self) -> None:
        if since := self._grid_waits_since:
            is_overdue = time.monotonic() - since >= _MAX_WAIT_FOR_A_PLAN
            if is_overdue or not self._mission.is_making_interim_plan:
                self._builds.run_now()

    def _update_metric(self) -> None:
        self._before_update()
        self.update_count += 1
        self._map.is_changed, self._grid_waits_since = False, None
        grid, settings = self._map.grid(), self._settings
        is_costmap = settings.map_is_costmap and self._map.is_from_topic
        metric = self._build_metric(grid, is_costmap) if grid else None
        self._set_alert("floor", "; ".join(metric.warnings) if metric else "")
        planned = metric.planning_map if metric else None
        rules = metric and (settings.robot_radius, settings.snap_tolerance, is_costmap)
        # Most changes of a costmap close and open nothing, and the known distances still hold.
        if planned == self._planned and rules == self._planned_rules:
            return
        self._log_change(planned)
        self._planned, self._planned_rules = planned, rules
        self._mission.apply(commands.SetMetric(metric or StraightLines()))

    def _build_metric(self, grid: OccupancyMap, is_costmap: bool) -> MapMetric:
        with warnings.catch_warnings():
            # Its warnings become an alert instead.
            warnings.simplefilter("ignore", InputWarning)
            return MapMetric(
                grid,
                robot_radius=self._settings.robot_radius,
                unknown_is_free=self._settings.unknown_is_free,
                is_costmap=is_costmap,
                snap_tolerance=self._settings.snap_tolerance,
                keepout=self._mask.grid(),
                occupied_threshold=self._settings.occupied_threshold,
            )

    def _log_change(self, grid: OccupancyMap | None) -> None:
        before = self._planned
        if grid is None:
            self._alerts.log("the map is dropped: distances are straight lines until one comes")
            return
        if before is None:
            rows, columns = grid.cells.shape
            self._alerts.log(f"planning on a map of {columns} by {rows} cells")
            for source in ("map_topic", "traffic map", "unused mask"):
                self._alerts.clear(source)
        if grid.origin.yaw and (before is None or before.origin != grid.origin):
            self._alerts.log("the map's origin is turned, which Nav2 would ignore", "warning")

    def _set_alert(self, source: str, text: str) -> None:
        if text:
            self._alerts.set(source, text)
        else:
            self._alerts.clear(source)
