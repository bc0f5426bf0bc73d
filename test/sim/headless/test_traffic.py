"""What the simulator records and shows of coordinated traffic."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PIL.ImageSequence import Iterator
from support.disc_missions import position_at, quick_scenario
from support.travellers import DEAD_END, TWO_LANES

from cmrta_ros.maps import MapMetric
from cmrta_ros.model import Pose, Robot, Task
from cmrta_ros.sim.export import result_as_json
from cmrta_ros.sim.headless import Fault, simulate
from cmrta_ros.sim.pictures import save_run_animation, save_run_plot
from cmrta_ros.sim.report import report


def run(floor, robots, tasks, **fields):
    metric = MapMetric(floor, robot_radius=0.3)
    scenario = quick_scenario(robots, tasks, metric=metric, settings={"traffic": True}, **fields)
    return scenario, simulate(scenario)


@pytest.fixture(scope="module")
def queue():
    """b must wait outside a dead end until a has worked there and come out."""
    robots = [Robot("a", 3, 4), Robot("b", 1.5, 1.5)]
    tasks = [Task("s", 8, 4, service_time=5, robots=["a"]), Task("t", 9, 4, robots=["b"])]
    return run(DEAD_END, robots, tasks, release={"t": 4})


def test_a_wait_is_recorded_for_the_time_in_which_the_robot_stood(queue):
    scenario, result = queue
    assert (result.ending, result.contacts) == ("finished", ())
    wait = max(result.waits, key=lambda wait: wait.seconds)
    assert (wait.robot, wait.other) == ("b", "a")
    assert wait.seconds > 4
    assert math.dist(*(position_at(result, "b", t) for t in (wait.start + 1, wait.end - 1))) < 0.05
    assert f"wait in traffic: b for a, {wait.seconds:.0f} s" in report(scenario, result)
    waits = json.loads(result_as_json(scenario, result))["robots"][1]["waits"]
    assert {"for": "a", "start": wait.start, "end": wait.end} in waits


def test_the_pictures_show_the_wait_and_the_parking_places(queue, tmp_path):
    scenario, result = queue
    save_run_plot(tmp_path / "p.svg", scenario, result)
    picture = (tmp_path / "p.svg").read_text()
    seconds = max(wait.seconds for wait in result.waits)
    assert all(f"<!-- {text}" in picture for text in (f"{seconds:.0f} -->", "parking place"))
    frames = []
    for shown in (result, replace(result, waits=())):
        save_run_animation(tmp_path / "a.gif", scenario, replace(shown, trace=thinned(shown.trace)))
        with Image.open(tmp_path / "a.gif") as gif:
            # Without the caption, which counts the waits too.
            frames.append([np.array(frame.convert("L"))[50:] for frame in Iterator(gif)])
    differ = [bool((a != b).any()) for a, b in zip(*frames, strict=True)]
    times = thinned(result.trace).times
    assert differ == [any(w.start <= time < w.end for w in result.waits) for time in times]


def thinned(trace):
    return replace(trace, times=trace.times[::40], poses=trace.poses[::40])


def test_the_run_goes_on_until_a_robot_that_made_way_is_back():
    robots = [Robot("a", 2, 2, end="open"), Robot("b", 5, 4)]
    _, result = run(DEAD_END, robots, [Task("t", 7, 4, robots=["a"])])
    assert result.ending == "finished"
    assert result.robots[1].distance > 2
    assert math.dist(result.trace.track("b")[-1], (5, 4)) < 0.1


def test_a_robot_that_meets_an_obstacle_takes_the_other_lane():
    faults = [Fault(0, "obstacle", pose=Pose(6, 4))]
    _, result = run(TWO_LANES, [Robot("a", 3, 4, end="open")], [Task("t", 12, 4)], faults=faults)
    assert (result.tasks[0].state, result.tasks[0].failures) == ("done", 0)
    assert result.trace.track("a")[:, 1].max() > 6
