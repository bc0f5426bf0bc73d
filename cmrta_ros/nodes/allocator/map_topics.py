"""The map and the keep-out mask that the mission plans on."""

import warnings
from functools import partial

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.occupancy import OCCUPIED
from cmrta_ros.mission import Mission, commands
from cmrta_ros.model import InputWarning, StraightLines
from cmrta_ros.nodes.allocator.grid_source import GridSource
from cmrta_ros.nodes.allocator.settings import MapSettings
from cmrta_ros.nodes.allocator.startup_files import StartupFiles
from cmrta_ros.nodes.common.conversions.maps import map_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions

_GRID_TYPE = "nav_msgs/msg/OccupancyGrid"
_MOST_TOPICS_NAMED = 3


class MapTopics:
    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        mission: Mission,
        alerts: Alerts,
        frame: str,
        files: StartupFiles,
    ) -> None:
        self._node = node
        self._mission = mission
        self._alerts = alerts
        self._frame = frame
        self._settings = MapSettings()
        source = partial(GridSource, frame=frame, on_grid=self._use_grids)
        self._map = source("map", subscriptions, self._alerts, from_file=files.map)
        self._mask = source("keep-out mask", subscriptions, self._alerts, from_file=files.keepout)
        self._planned: OccupancyMap | None = None
        self._planned_with: object = None
        self._publisher = node.create_publisher(OccupancyGrid, "planning_map", LATCHED)
        self._is_shared = True
        self._was_without_map = False

    def configure(self, settings: MapSettings) -> None:
        before, self._settings = self._settings, settings
        wanted = {self._map: settings.map_topic, self._mask: settings.keepout_topic}
        # The two may have swapped topics, so both leave before either listens.
        moved = [source for source, topic in wanted.items() if source.topic != topic]
        for source in moved:
            source.leave()
        for source in moved:
            source.listen(wanted[source], with_updates=source is self._map)
        if self._map in moved:
            self._was_without_map = False
        if moved or settings != before:
            self._use_grids()

    def share(self) -> None:
        """Plan on the updates so far, and publish the map for followers and RViz.

        The map is large, so it waits for a subscriber. An empty one says that there is none now.
        """
        if self._map.is_changed:
            self._use_grids()
        if self._is_shared or not self._publisher.get_subscription_count():
            return
        self._is_shared = True
        header = Header(frame_id=self._frame, stamp=self._node.get_clock().now().to_msg())
        grid = self._planned
        self._publisher.publish(
            map_to_message(grid, header) if grid else OccupancyGrid(header=header)
        )

    def look_for_other_maps(self) -> None:
        """Straight lines through walls look like a fault, so say when a map is there to be had."""
        is_without_map = self._planned is None
        # What a publisher latched arrives only some time after the publisher is discovered.
        is_overdue, self._was_without_map = is_without_map and self._was_without_map, is_without_map
        self._report("map_topic", self._why_no_map() if is_overdue and self._map.topic else "")
        mask = self._mask.grid()
        is_unused = is_overdue and mask is not None and mask.cells.max() >= OCCUPIED
        unused = "the keep-out mask is not used, since there is no map: set map_topic or map_file"
        self._report("unused mask", unused if is_unused else "")
        updates = f"{self._map.topic}_updates"
        is_missed = self._map.topic and self._map.misses_updates and self._is_published(updates)
        missed = f"changes to the map on {updates} are not followed: install map_msgs"
        self._report("missed updates", missed if is_missed else "")

    def _why_no_map(self) -> str:
        own = self._node.resolve_topic_name(self._map.topic)
        is_published = self._is_published(own)
        others = "" if is_published else self._other_maps()
        if not is_published and self._map.topic == MapSettings.map_topic:
            return others and (
                f"planning on straight lines, although there is a map on {others}: "
                "set map_topic to plan round its walls, or set it empty to end this notice"
            )
        # The topic was chosen, or has a publisher. Its map is late only once there is work to plan.
        if not self._mission.view().open_tasks:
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
        return ", ".join(sorted(topics, key=len)[:_MOST_TOPICS_NAMED])

    def _is_published(self, topic: str) -> bool:
        return bool(self._node.count_publishers(self._node.resolve_topic_name(topic)))

    def _use_grids(self) -> None:
        self._map.is_changed = False
        grid, settings = self._map.grid(), self._settings
        is_costmap = settings.map_is_costmap and self._map.is_from_topic
        metric = self._metric_on(grid, is_costmap) if grid else None
        self._report("floor", "; ".join(metric.warnings) if metric else "")
        planned = metric.planning_map if metric else None
        rules = metric and (settings.robot_radius, settings.snap_tolerance, is_costmap)
        # Most changes of a costmap close and open nothing, and the known distances still hold.
        if planned == self._planned and rules == self._planned_with:
            return
        self._announce(planned)
        self._is_shared &= planned == self._planned
        self._planned, self._planned_with = planned, rules
        self._mission.apply(commands.SetMetric(metric or StraightLines()))

    def _metric_on(self, grid: OccupancyMap, is_costmap: bool) -> MapMetric:
        with warnings.catch_warnings():
            # Its doubts become standing problems instead.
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

    def _announce(self, grid: OccupancyMap | None) -> None:
        before = self._planned
        if grid is None:
            self._alerts.log("the map is dropped: distances are straight lines until one comes")
            return
        if before is None:
            rows, columns = grid.cells.shape
            self._alerts.log(f"planning on a map of {columns} by {rows} cells")
            self._alerts.clear("map_topic")
            self._alerts.clear("unused mask")
        if grid.origin.yaw and (before is None or before.origin != grid.origin):
            self._alerts.log("the map's origin is turned, which Nav2 would ignore", "warning")

    def _report(self, source: str, problem: str) -> None:
        if problem:
            self._alerts.set(source, problem)
        else:
            self._alerts.clear(source)
