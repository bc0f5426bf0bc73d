"""The map that the mission plans on."""

from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.occupancy import FREE, UNKNOWN
from cmrta_ros.mission.mission import Mission
from cmrta_ros.nodes.allocating.configuration import MapSettings
from cmrta_ros.nodes.allocating.incoming import map_of, refusals
from cmrta_ros.nodes.allocating.outgoing import map_message
from cmrta_ros.nodes.allocating.problem_file import Preset
from cmrta_ros.nodes.geometry import check_frame
from cmrta_ros.nodes.inbox import LATCHED, Inbox

_GRID_TYPE = "nav_msgs/msg/OccupancyGrid"
_MOST_TOPICS_NAMED = 3


class MapLink:
    def __init__(
        self, node: Node, inbox: Inbox, mission: Mission, frame: str, preset: Preset
    ) -> None:
        self._node = node
        self._inbox = inbox
        self._mission = mission
        self._notices = mission.context.notices
        self._frame = frame
        self._settings: MapSettings | None = None
        self._map = preset.map
        self._is_from_file = True
        self._publisher = node.create_publisher(OccupancyGrid, "planning_map", LATCHED)
        self._is_shared = True

    def configure(self, settings: MapSettings) -> None:
        before, self._settings = self._settings, settings
        if settings == before:
            return
        if not before or before.map_topic != settings.map_topic:
            self._inbox.unsubscribe(before.map_topic if before else "")
            if settings.map_topic:
                self._inbox.subscribe(OccupancyGrid, settings.map_topic, self._hear, depth=1)
        self._use_map()

    def share(self) -> None:
        """Publish the map for followers and RViz. It is large, so it waits for a subscriber."""
        if self._is_shared or not (self._map and self._publisher.get_subscription_count()):
            return
        grid, self._is_shared = self._map, True
        if self._settings and self._settings.unknown_is_free:
            cells = np.where(grid.cells == UNKNOWN, np.int8(FREE), grid.cells)
            grid = OccupancyMap(cells, grid.resolution, grid.origin)
        header = Header(frame_id=self._frame, stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(map_message(grid, header))

    def look_for_other_maps(self) -> None:
        """Straight lines through walls look like a fault, so say when a map is there to be had."""
        topics = []
        if self._map is None and self._settings and self._settings.map_topic:
            own = self._node.resolve_topic_name(self._settings.map_topic)
            topics = [
                name
                for name, types in self._node.get_topic_names_and_types()
                if _GRID_TYPE in types and name != own and self._node.count_publishers(name)
                if not name.endswith("/planning_map")
            ]
        if not topics:
            self._notices.clear("map_topic")
            return
        named = ", ".join(sorted(topics, key=len)[:_MOST_TOPICS_NAMED])
        self._notices.raise_problem(
            "map_topic",
            f"planning on straight lines, although there is a map on {named}: "
            "set map_topic to plan round its walls, or set it empty to end this notice",
        )

    def _hear(self, message: Any) -> None:
        with refusals(self._notices, "map"):
            check_frame(message.header.frame_id, self._frame)
            grid = map_of(message)
            was_from_file, self._is_from_file = self._is_from_file, False
            is_costmap = self._settings and self._settings.map_is_costmap
            if grid != self._map or (was_from_file and is_costmap):
                self._announce(grid)
                self._map = grid
                self._use_map()

    def _announce(self, grid: OccupancyMap) -> None:
        if self._map is None:
            rows, columns = grid.cells.shape
            self._notices.log(f"planning on a map of {columns} by {rows} cells")
        if grid.origin.yaw and (self._map is None or self._map.origin != grid.origin):
            self._notices.log("the map's origin is turned, which Nav2 would ignore", "warning")

    def _use_map(self) -> None:
        if self._map is None or self._settings is None:
            return
        metric = MapMetric(
            self._map,
            robot_radius=self._settings.robot_radius,
            unknown_is_free=self._settings.unknown_is_free,
            is_costmap=self._settings.map_is_costmap and not self._is_from_file,
            snap_tolerance=self._settings.snap_tolerance,
        )
        self._mission.set_metric(metric)
        self._is_shared = False
