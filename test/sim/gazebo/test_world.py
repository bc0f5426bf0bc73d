import math
from xml.etree import ElementTree

import numpy as np
import pytest

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import Pose, Robot
from cmrta_ros.sim.gazebo.robot import robot_model
from cmrta_ros.sim.gazebo.world import world_text


def numbers(element, path):
    return np.array(element.findtext(path).split(), dtype=float)


@pytest.mark.parametrize("seed", range(20))
def test_the_boxes_cover_each_occupied_cell_once_and_nothing_else(seed):
    rng = np.random.default_rng(seed)
    cells = rng.choice([0, -1, 60, 100, 100, 100], rng.integers(1, 12, 2))
    floor = OccupancyMap(cells, 0.05 * (1 + seed), Pose(*rng.uniform(-3, 3, 3)))
    text = world_text(floor, [], speedup=1, has_sensors=False)
    building = ElementTree.fromstring(text).find("world/model")
    x, y, *_, yaw = numbers(building, "pose")
    centres = floor.to_world(np.indices(cells.shape[::-1]).T + 0.5) @ (1, 1j)
    in_model = (centres - complex(x, y)) * complex(math.cos(yaw), -math.sin(yaw))
    covered, area = np.zeros(cells.shape), 0.0
    for box in building.findall("link/collision/geometry/box/../.."):
        offsets = in_model - complex(*numbers(box, "pose")[:2])
        width, depth, _ = numbers(box, "geometry/box/size")
        covered += (abs(offsets.real) < width / 2) & (abs(offsets.imag) < depth / 2)
        area += width * depth
    assert (covered == (cells == 100)).all()
    assert area == pytest.approx(covered.sum() * floor.resolution**2)


def test_a_name_stays_text_and_nothing_is_downloaded():
    name = '"><include>&'
    model = robot_model(Robot(name, 0, 0), (1, 0, 0), truth_topic="odom", has_lidar=True)
    text = world_text(OccupancyMap([[0]], 1), [model], speedup=1, has_sensors=True)
    world = ElementTree.fromstring(text)
    assert [model.get("name") for model in world.iter("model")] == ["building", name]
    assert {element.tag for element in world.iter()}.isdisjoint({"include", "uri"})
