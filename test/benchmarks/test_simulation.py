from benchmarks.simulation import fleet_size, gazebo, speed
from benchmarks.traffic.floors import floor_named
from cmrta_ros.files import read_problem


def test_the_fleet_size_benchmark_drives_every_fleet(tmp_path, capsys):
    picture = tmp_path / "sizes.png"
    fleet_size.main(["--robots=2", "--targets=3", "--seeds=1", f"--picture={picture}"])
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert [(row[0], *row[-3:]) for row in rows] == [("1", "3", "0", "0"), ("2", "3", "0", "0")]
    assert picture.exists()


def test_the_speed_benchmark_gives_the_ratio_of_a_whole_mission(capsys):
    speed.main(["--robots=1", "--targets=1", "--seeds=1"])
    row = capsys.readouterr().out.splitlines()[-1].strip("| ").split(" | ")
    assert row[:3] == ["0", "1 of 1", "0"]
    assert float(row[-1]) > 0


def test_gazebos_aisles_are_the_halls_and_each_robot_has_its_own_targets(tmp_path):
    problem = read_problem(gazebo.write_aisle_scenario(tmp_path, seed=1))
    assert problem.metric.map == floor_named("hall").metric.map
    owners = [name for task in problem.tasks for name in task.robots]
    assert owners == 3 * [robot.name for robot in problem.robots]
