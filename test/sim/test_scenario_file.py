import math
import textwrap
import warnings
from itertools import combinations

import pytest
import yaml
from support.command import EXAMPLES
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Pose
from cmrta_ros.files import read_problem, read_problem_file
from cmrta_ros.mission import Settings, commands
from cmrta_ros.sim.headless import Fault, TimedCommand
from cmrta_ros.sim.scenario_file import build_scenario

pytestmark = pytest.mark.filterwarnings("error::cmrta_ros.InputWarning")

FLEET = "robots: [{name: a, x: 0, y: 0, speed: 1}, {name: b, x: 3, y: 0}]\n"
TASKS = "tasks: [{id: t, x: 5, y: 5}]\n"
FLOOR = f"map: {EXAMPLES / 'floor.yaml'}\n"


@pytest.fixture
def read(tmp_path):
    def build(text, name="s.yaml", **options):
        path = write(tmp_path, name, textwrap.dedent(text))
        return build_scenario(read_problem_file(path), path, **options)

    return build


def test_every_part_of_a_scenario_is_read(read):
    scenario = read(
        FLEET
        + "tasks: [{id: t, x: 5, y: 5, release: 7, repeat_after: 9}]\n"
        + "settings: {max_attempts: 2, paper: {alpha: 0.8}, speed: 0.5, return_to_start: no}\n"
        + "simulation: {duration: 60, message_loss: 0.2, faults: "
        + "[{at: 9, kind: stall, robot: b, for: 20}, {at: 12, kind: restart}]}"
    )
    assert [(r.speed, r.end) for r in scenario.problem.robots] == [(1, "open"), (0.5, "open")]
    assert (scenario.settings.max_attempts, scenario.settings.paper.alpha) == (2, 0.8)
    assert (scenario.release, scenario.repeat_after) == ({"t": 7}, {"t": 9})
    assert (scenario.duration, scenario.message_loss) == (60, 0.2)
    assert scenario.faults == (Fault(9, "stall", "b", 20), Fault(12, "restart"))


def test_the_conditions_and_commands_of_a_shift_are_read(read):
    scenario = read("""
        places: {bay: {x: 1, y: 2}}
        stations: [{id: dock, kind: charger, place: bay}]
        robots: [{name: a, x: 0, y: 0}]
        tasks: [{id: t, x: 5, y: 5, repeat_after: 9, max_interval: 30}]
        simulation:
          consumption: 1.1
          faults: [{at: 1, kind: outage, station: dock, for: 2}]
          commands:
            - {at: 0, kind: Hold, robot: a}
            - {at: 1, kind: send, robot: a, place: bay}
            - {at: 2, kind: send, robot: a, x: 3, y: 4, yaw: 1}
            - {at: 3, kind: release, robot: a}
            - {at: 4, kind: cancel, task: t}
            - {at: 5, kind: retry, task: t, load_removed: yes}
            - {at: 6, kind: pause}
            - {at: 7, kind: resume}
    """)
    assert (scenario.max_interval, scenario.consumption) == ({"t": 30}, 1.1)
    assert scenario.faults == (Fault(1, "outage", duration=2, station="dock"),)
    given = [
        commands.HoldRobot("a"),
        commands.HoldRobot("a", Pose(1, 2)),
        commands.HoldRobot("a", Pose(3, 4, 1)),
        commands.ReleaseRobot("a"),
        commands.CancelTasks(["t"]),
        commands.RetryTasks(["t"], load_removed=True),
        commands.SetPaused(True),
        commands.SetPaused(False),
    ]
    assert scenario.commands == tuple(TimedCommand(*each) for each in enumerate(given))


def test_the_times_of_a_simulation_are_written_like_those_of_tasks(read):
    faults = "faults: [{at: 1:30:00, kind: restart, for: 2 min}]"
    timed = "commands: [{at: 1.5 h, kind: pause}]"
    scenario = read(f"{FLEET}{TASKS}simulation: {{duration: 8 h, {faults}, {timed}}}")
    assert (scenario.duration, scenario.faults) == (28_800, (Fault(5400, "restart", duration=120),))
    assert scenario.commands[0].at == 5400


def test_an_interval_that_no_patrol_could_keep_is_named_with_its_line(read):
    with pytest.raises(InputError, match=r"line 2: task 't': max_interval \(5\) needs"):
        read(FLEET + "tasks: [{id: t, x: 5, y: 5, repeat_after: 9, max_interval: 5}]")


def test_the_allocators_own_parameter_file_can_be_pasted_in(read):
    config = yaml.safe_load((EXAMPLES.parent / "config/allocator.yaml").read_text())
    settings = yaml.safe_dump(
        {"settings": config["/**"]["ros__parameters"] | {"robot_radius": 0.3}}
    )
    with pytest.warns(InputWarning, match="only a ROS node's own parameters .* frame_id"):
        scenario = read(FLOOR + "robots: [{x: 1, y: 1}]\n" + TASKS + settings)
    assert (scenario.settings, scenario.problem.metric.robot_radius) == (Settings(), 0.3)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("settings: {balanse: 1}", "did you mean 'balance'"),
        ("settings: {balance: 2}", "balance must be at most 1"),
        ("settings: {max_attempts: 1.5}", "max_attempts must be a whole number"),
        ("settings: {engine: [paper]}", "engine must be text"),
        ("settings: {speed: 0}", "speed must be at least"),
        ("settings: {paper: {alpha: 1, beta: 0.5}}", "alpha - beta"),
        ("settings: {robot: {a: {speed: 2}}}", "robot.a.speed is not read here"),
        ("settings: {robot_radius: 1}\nrobot_radius: 2", "contradicts the robot_radius on line 4"),
        ("settings: fast", "settings must be a mapping"),
        ("simulaton: {}", "did you mean 'simulation'"),
        ("simulation: {durration: 5}", "did you mean 'duration'"),
        ("simulation: {duration: -5}", "duration must be at least 0"),
        ("simulation: {duration: 8:00}", "may be a time of day"),
        ("simulation: {consumption: 1 h}", "consumption must be a number, not"),
        ("simulation: {message_loss: 10}", "message_loss must be at most 1"),
        ("simulation: {wheel_error: 5}", "wheel_error must be at most 0.5"),
        ("simulation: {pose_error: -1}", "pose_error must"),
        ("simulation: {faults: [{at: 1, kind: obstacle}]}", "needs x and y, or a place"),
        ("simulation: {faults: [{at: 1, kind: obstacle, x: 1}]}", "needs either x and y"),
        ("simulation: {faults: [{at: 1, kind: obstacle, x: 1, y: 1, radius: 0}]}", "radius must"),
        ("simulation: {faults: [{at: 1, kind: restart, x: 1, y: 1}]}", "takes no position"),
        ("simulation: {faults: [{at: 1, kind: restart, radius: 1}]}", "only the fault 'obstacle'"),
        ("simulation: {faults: {at: 5}}", "faults must be a list"),
        ("simulation: {faults: [{kind: dead}]}", "this fault has no at"),
        ("simulation: {faults: [{at: 1, kind: dies, robot: a}]}", "must be one of dead"),
        ("simulation: {faults: [{at: 1, kind: dead}]}", "needs a robot"),
        ("simulation: {faults: [{at: 1, kind: dead, robot: c}]}", "the robot 'c' is unknown"),
        ("simulation: {faults: [{at: 1, kind: restart, for: soon}]}", "for must be a number"),
        ("simulation: {faults: [{at: 1, kind: outage, station: d}]}", "scenario has no charger"),
        ("simulation: {consumption: 110}", "consumption must be at most 10"),
        ("simulation: {commands: [{at: 1, kind: cancle, task: t}]}", "did you mean 'cancel'"),
        ("simulation: {commands: [{at: 1, kind: cancel, task: u}]}", "the task 'u' is unknown"),
        ("simulation: {commands: [{at: 1, kind: hold}]}", "the command 'hold' has no robot"),
        ("simulation: {commands: [{at: 1, kind: pause, robot: a}]}", "unknown key 'robot'"),
        ("simulation: {commands: [{at: -1, kind: pause}]}", "at must be at least 0"),
        ("simulation: {commands: [{at: 1, kind: send, robot: a, x: 1}]}", "either x and y, or"),
        ("simulation: {commands: [{at: 1, kind: send, robot: a, x: 1, y: .nan}]}", "finite"),
        ("simulation: {commands: [{at: 1, kind: send, robot: a, x: 1, y: 1, yaw: 90}]}", "radians"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, line, message):
    with pytest.raises(InputError, match=f"s.yaml, line 3: .*{message}"):
        read(FLEET + TASKS + line)


def test_a_count_takes_the_first_robots_and_then_copies_them(read):
    text = FLEET + "tasks: [{x: 5, y: 5, excluded_robots: [b]}]\n"
    problem = read(text, robots=5).problem
    assert [robot.name for robot in problem.robots] == ["a", "b", "a2", "b2", "a3"]
    assert problem.tasks[0].excluded_robots == {"b", "b2"}
    assert min(math.dist(a.position, b.position) for a, b in combinations(problem.robots, 2)) > 1
    with pytest.raises(InputError, match="task 't' is only for 'b', which a fleet of 1 leaves out"):
        read(FLEET + "tasks: [{id: t, x: 5, y: 5, robots: [b]}]", robots=1)
    with pytest.raises(InputError, match=r"no robot can be parked round \(80, 5\): .*map"):
        read(FLOOR + "robots: [{x: 80, y: 5}]\n" + TASKS, robots=2)
    with pytest.warns(InputWarning, match="line 3: this fault is left out, as 'b' is not in"):
        alone = read(text + "simulation: {faults: [{at: 1, kind: dead, robot: b}]}", robots=1)
    assert (len(alone.problem.robots), alone.faults) == (1, ())


def test_a_tables_first_row_is_the_depot_and_its_columns_take_units(read, tmp_path):
    table = "id,x,y,release (min)\ndepot,0,0,\nt,5,5,2\n"
    scenario = read(table, "t.csv", robots=3)
    assert (len(scenario.problem.tasks), scenario.release) == (1, {"t": 120})
    robots = write(tmp_path, "r.csv", "name,x,y,radius (cm)\na,1,1,30\nb,1,1,\n")
    with pytest.warns(InputWarning, match="get the nearest free places: b"):
        scenario = read(table, "t.csv", robots=robots)
    assert (scenario.radius_of("a"), len(scenario.problem.tasks)) == (0.3, 2)


def test_plans_leave_room_for_the_widest_robot_unless_the_file_says_otherwise(read):
    text = FLOOR + "robots: [{name: wide, x: 1, y: 1, radius: 0.4}]\n" + TASKS
    assert read(text).problem.metric.robot_radius == pytest.approx(0.42)
    with pytest.warns(InputWarning, match="do not fit: 'wide'"):
        assert read(text + "robot_radius: 0.3").problem.metric.robot_radius == 0.3


def test_sections_that_are_not_read_are_not_passed_over_in_silence(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_problem(write(tmp_path, "a.yaml", FLEET + TASKS + "settings: {balance: 1}"))
        read_problem_file(write(tmp_path, "b.yaml", "waypoints: [[1, 2]]\nsimulation: {a: b}"))
    first, second = (str(each.message) for each in caught)
    assert first.endswith("not used in making one plan: settings.balance")
    assert second.endswith("keys ignored: 'simulation'")
