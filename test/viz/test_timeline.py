from collections import Counter
from dataclasses import replace

import pytest
from matplotlib.figure import Figure
from support.scheduling_problems import small_problem
from support.timeline_plan import timeline_plan

from cmrta_ros import Robot, Route, solve
from cmrta_ros.viz.summary import FleetSummary, RobotSummary
from cmrta_ros.viz.timeline import Timeline, intervals_of


def drawn(problem, plan):
    axes, timeline = (
        Figure(figsize=(14, 3)).subplots(),
        Timeline(problem, FleetSummary.from_plan(plan)),
    )
    timeline.draw(axes)
    timeline.label_visits(axes)
    return axes


@pytest.fixture(scope="module")
def axes():
    return drawn(*timeline_plan())


def bars_of(axes):
    """Return the collection of each activity's bars, which has a path for each robot."""
    return {each.get_label(): each for each in axes.collections if each.get_label().isalpha()}


def test_the_bars_fill_a_robots_time_with_what_it_does(axes):
    spans = {
        activity: bars.get_paths()[0].vertices.reshape(-1, 5, 2)[:, :2, 0].tolist()
        for activity, bars in bars_of(axes).items()
    }
    assert spans == {
        "driving": [[1, 3], [5, 7], [8, 10], [16, 17], [20, 22], [24, 33]],
        "waiting": [[3, 5]],
        "working": [[0, 1], [5, 5], [7, 8], [10, 11], [17, 20], [22, 24]],
        "charging": [[11, 16]],
    }


@pytest.mark.parametrize("seed", range(20))
def test_the_intervals_of_a_solved_route_add_up_to_its_reported_times(seed):
    problem = small_problem(seed)
    plan = solve(problem, iterations=0).pick()
    service_times = {station.id: station.service_time for station in problem.stations}
    for robot, route in zip(problem.robots, plan.routes, strict=True):
        seconds = Counter()
        for activity, start, end in intervals_of(
            robot, RobotSummary.from_route(route), service_times
        ):
            seconds[activity] += end - start
        driving = robot.driving_time(route.distance)
        shown = [seconds[activity] for activity in ("driving", "working", "waiting", "charging")]
        expected = [driving, route.cost - driving, route.waiting, route.charging]
        assert shown == pytest.approx(expected, abs=1e-4)


def test_activities_differ_by_more_than_their_colour(axes):
    looks = {
        (bars.get_hatch(), round(bars.get_paths()[0].get_extents().height, 6))
        for bars in bars_of(axes).values()
    }
    assert len(looks) == 4


def test_what_is_late_or_urgent_is_marked_and_said(axes):
    marks = {line.get_label(): line.get_xdata().tolist() for line in axes.lines}
    assert marks == {"finished late": [24], "its deadline": [15], "urgent": [8]}
    assert axes.get_title() == "Schedule: 1 task late, by 9.0 s in all"
    names = {text.get_text() for text in axes.texts}
    assert names == {"9.0 s late", "▲tote", "▼tote", "box", "dock", "bin"}


@pytest.mark.parametrize("count", [4, 20])
def test_many_idle_robots_are_left_out_but_not_a_stranded_one(count):
    problem, plan = timeline_plan()
    robots = [Robot(f"r{n}", 0, 0) for n in range(count)]
    routes = [Route(robot.name, (), 0, 0, stranded=robot.name == "r2") for robot in robots]
    axes = drawn(
        replace(problem, robots=[*problem.robots, *robots]),
        replace(plan, routes=(*plan.routes, *routes)),
    )
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "r2"]
    assert axes.get_title().endswith(f"({count} idle robots not shown)")
