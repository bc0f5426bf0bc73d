"""Maps, as nav_msgs/OccupancyGrid."""

from array import array

import numpy as np
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Header

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.maps.limits import check_size
from cmrta_ros.model import InputError, checks
from cmrta_ros.nodes.common.conversions.geometry import goal_from_message, pose_to_message


def map_to_message(grid: OccupancyMap, header: Header) -> OccupancyGrid:
    height, width = grid.cells.shape
    origin = pose_to_message(grid.origin)
    info = MapMetaData(resolution=grid.resolution, width=width, height=height, origin=origin)
    return OccupancyGrid(header=header, info=info, data=array("b", grid.cells.tobytes()))


def map_from_message(message: OccupancyGrid) -> OccupancyMap:
    info = message.info
    check_size(info.width, info.height)
    if len(message.data) != info.width * info.height:
        raise InputError(
            f"the map is {info.width} by {info.height} cells, but has {len(message.data):,} values"
        )
    # The message holds 0.05 as a float32, which would be a hair off the same map from a file.
    resolution = checks.number(float(f"{info.resolution:.7g}"), "the map's resolution")
    cells = np.frombuffer(message.data, dtype=np.int8).reshape(info.height, info.width)
    return OccupancyMap(cells, resolution, goal_from_message(info.origin, "the map's origin"))
