import math
from itertools import combinations

import pytest

from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import InputError
from cmrta_ros.sim.gazebo.programs import gazebo_programs
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.programs import allocator_program


def test_options_come_back_from_their_texts():
    options = DemoOptions(robots=7, map="my = floor.yaml", speedup=0.5, gui=True, driver="nav2")
    assert DemoOptions.from_texts(options.texts()) == options
    assert DemoOptions.from_words(options.words()) == options


@pytest.mark.parametrize(
    ("texts", "complaint"),
    [
        ({"robots": "robot1,robot2"}, "robots must be a whole number, not 'robot1,robot2'"),
        ({"robots": "0"}, "robots must be from 1 to 50"),
        ({"speedup": "nan"}, "speedup must be a finite number"),
        ({"gui": "yes"}, "gui must be true or false"),
        ({"traffic": "slow"}, "traffic must be on or off"),
        ({"driver": "fast"}, "driver must be"),
        ({"targets": "1000"}, r"the map has room for \d+ targets, not 1000"),
        ({"map": "nowhere.yaml"}, "nowhere.yaml"),
        ({"stop_robot": "2"}, "stop_robot must be one of robot1, robot2, robot3, robot4"),
        ({"stop_robot": "robot1", "robots": "1"}, "needs a second robot"),
        ({"picture": "/nowhere/a.png"}, "there is no folder"),
        ({"fleet": "3"}, "fleet needs a scenario_file"),
        ({"scenario_file": "a.yaml", "targets": "5"}, "targets cannot be scattered"),
        ({"scenario_file": "a.yaml", "robots": "5"}, "give the number of robots as fleet"),
        ({"state_file": __file__}, "state_file must be a new file"),
        ({"state_file": "/nowhere/a.db"}, "state_file must be a new file in a folder"),
        ({"animation": "a.mp4"}, "must end in one of: .gif"),
    ],
)
def test_a_mistake_is_named_before_anything_starts(texts, complaint):
    with pytest.raises(InputError, match=complaint):
        DemoOptions.from_texts(texts).check()


@pytest.mark.parametrize(("traffic", "is_on"), [("", True), ("off", False), ("False", False)])
def test_the_allocator_coordinates_traffic_unless_that_is_turned_off(tmp_path, traffic, is_on):
    options = DemoOptions(traffic=traffic, targets=1)
    assert ("traffic:=true" in allocator_program(options, tmp_path, {}).command) == is_on


def test_what_a_scenario_asks_in_vain_is_refused_by_name(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text("""
        simulation:
          message_loss: 0.1
          faults: [{at: 1, kind: restart}, {at: 1, kind: dead, robot: a, for: 3}]
        robots: [{name: a, x: 0, y: 0, radius: 0.3, speed: 4, end_by: 9}]
        tasks: [{x: 2, y: 2}]
    """)
    options = DemoOptions(scenario_file=str(path))
    with pytest.raises(InputError, match=r"message_loss, the fault 'restart', 'for' .*, 'end_by'"):
        options.check()
    with pytest.raises(
        InputError, match=r"Gazebo cannot honour a radius .* speed .* without a map"
    ):
        gazebo_programs(options, tmp_path)


@pytest.mark.parametrize("name", ["depot", "tb3_sandbox", "warehouse"])
def test_a_drawn_mission_can_be_driven(data_folder, name):
    problem = DemoOptions(map=str(data_folder / f"maps/{name}.yaml"), robots=2, targets=6).problem
    places = [each.position for each in (*problem.robots, *problem.tasks)]
    assert min(math.dist(*pair) for pair in combinations(places, 2)) >= 1
    assert Walls(problem.metric.map).distance(places).min() > 0.4
    assert problem.metric.matrix(places).max() < math.inf
