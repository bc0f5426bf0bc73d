import math
from itertools import combinations

import pytest

from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import InputError
from cmrta_ros.sim.ros.options import DemoOptions


def test_options_come_back_from_their_texts():
    options = DemoOptions(robots=7, map="my = floor.yaml", speedup=0.5, gui=True, driver="nav2")
    assert DemoOptions.from_texts(options.texts()) == options


@pytest.mark.parametrize(
    ("texts", "complaint"),
    [
        ({"robots": "robot1,robot2"}, "robots must be a whole number, not 'robot1,robot2'"),
        ({"robots": "0"}, "robots must be from 1 to 50"),
        ({"speedup": "nan"}, "speedup must be a finite number"),
        ({"gui": "yes"}, "gui must be true or false"),
        ({"driver": "fast"}, "driver must be"),
        ({"targets": "1000"}, r"the map has room for \d+ targets, not 1000"),
        ({"map": "nowhere.yaml"}, "nowhere.yaml"),
        ({"stop_robot": "2"}, "stop_robot must be one of robot1, robot2, robot3, robot4"),
        ({"stop_robot": "robot1", "robots": "1"}, "needs a second robot"),
        ({"picture": "/nowhere/a.png"}, "there is no folder"),
        ({"animation": "a.mp4"}, "must end in one of: .gif"),
    ],
)
def test_a_mistake_is_named_before_anything_starts(texts, complaint):
    with pytest.raises(InputError, match=complaint):
        DemoOptions.from_texts(texts).check()


@pytest.mark.parametrize("name", ["depot", "tb3_sandbox", "warehouse"])
def test_a_drawn_mission_can_be_driven(data_folder, name):
    problem = DemoOptions(map=str(data_folder / f"maps/{name}.yaml"), robots=2, targets=6).problem
    places = [each.position for each in (*problem.robots, *problem.tasks)]
    assert min(math.dist(*pair) for pair in combinations(places, 2)) >= 1
    assert Walls(problem.metric.map).distance(places).min() > 0.4
    assert problem.metric.matrix(places).max() < math.inf
