import numpy as np
from std_msgs.msg import Header
from support.random_protocol import transmitted

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.maps import map_from_message, map_to_message


def test_a_map_comes_back_from_its_message_although_its_resolution_is_a_float32():
    rng = np.random.default_rng(0)
    for resolution in (0.05, 0.1, 0.025, 1.0):
        cells = rng.integers(-1, 101, rng.integers(1, 30, 2), dtype=np.int8)
        grid = OccupancyMap(cells, resolution, Pose(*rng.uniform(-10, 10, 2)))
        assert map_from_message(transmitted(map_to_message(grid, Header()))) == grid
