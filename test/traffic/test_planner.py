"""The planner alone, on grids whose robots move one cell in a second."""

import itertools
import math
import random

import numpy as np
import pytest

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.traffic import Goal, TrafficPlanner, Vehicle
from cmrta_ros.traffic.repair import repair
from cmrta_ros.traffic.review import review
from cmrta_ros.traffic.timed_path import ARRIVE, ENTER

STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))
# Two rooms, a door and a dead end. Robots park at P.
FLOOR = """
P.P#P.P####
...#...####
...........
...#...####
P.P#P.P####
"""


def planner_on(picture, starts):
    symbols = {(x, y): s for y, line in enumerate(picture.split()) for x, s in enumerate(line)}
    cells = [cell for cell, symbol in symbols.items() if symbol != "#"]
    edges = [
        (cells.index((x, y)), cells.index((x + dx, y + dy)))
        for x, y in cells
        for dx, dy in STEPS
        if (x + dx, y + dy) in cells
    ]
    tails, heads = np.array(edges, dtype=np.intc).T
    roadmap = Roadmap(np.array(cells, dtype=float), tails, heads, np.ones(len(edges)), max_edge=1.0)
    parking = np.array([n for n, cell in enumerate(cells) if symbols[cell] == "P"], dtype=np.intc)
    planner = TrafficPlanner(roadmap, headway=0.0, parking=parking)
    for name, cell in starts(cells).items():
        planner.place(name, Vehicle(0.3), np.array([cell], dtype=float), 0.0, is_movable=True)
    return planner, cells


def spans(path):
    """Return each visit's cell, and from when to when it lasts."""
    ends = [*path.visits[1:, ARRIVE], math.inf]
    begins = [-math.inf, *path.visits[1:, ENTER]]
    return list(zip(map(tuple, path.points.tolist()), begins, ends, strict=True))


def earliest_stay(cells, start, goal, taken):
    """Return the first second from which a robot can stay at `goal`, by trying every move."""

    def is_free(cell, begins, ends):
        return all(c != cell or ends <= b or e <= begins for c, b, e in taken)

    here = {start}
    for time in range(60):
        if goal in here and is_free(goal, time, math.inf):
            return time
        here = {
            (x + dx, y + dy)
            for x, y in here
            for dx, dy in (*STEPS, (0, 0))
            if (x + dx, y + dy) in cells
            if is_free((x, y), time, time + 1) and is_free((x + dx, y + dy), time, time + 1)
        }
    return None


@pytest.mark.parametrize("seed", range(60))
def test_a_path_among_others_is_found_if_there_is_one_and_is_about_the_quickest(seed):
    rng = random.Random(seed)
    planner, cells = planner_on(
        FLOOR, lambda cells: dict(zip("abcd", rng.sample(cells, 4), strict=True))
    )
    for name in "abcd":
        others = [path for other, path in planner.schedule.paths.items() if other != name]
        taken = [span for path in others for span in spans(path)]
        start, goal = planner.schedule.paths[name].point(0), rng.choice(cells)
        best = earliest_stay(cells, start, goal, taken)
        path = planner.finder.find(planner.schedule, name, [Goal(0, goal, stays=True)], goal).path
        assert (path is None) == (best is None)
        if path:
            # It takes a path with less driving and turning for a little more time.
            assert best <= path.last_arrival <= 1.15 * best + 1
            for (cell, begins, ends), (c, b, e) in itertools.product(spans(path), taken):
                assert c != cell or ends <= b or e <= begins
            planner.schedule.set_path(name, path)


@pytest.mark.parametrize("seed", range(40))
def test_robots_that_move_at_random_times_never_share_a_cell_and_reach_all_goals(seed):
    rng = random.Random(seed)
    names = "abcdef"[: rng.randint(2, 6)]
    planner, cells = planner_on(
        FLOOR, lambda c: dict(zip(names, rng.sample(c, len(names)), strict=True))
    )
    tickets = itertools.count(1)
    goals = {name: [Goal(next(tickets), rng.choice(cells)) for _ in range(4)] for name in names}
    diligence = {name: rng.uniform(0.2, 1.0) for name in names}
    for time in range(1500):
        for name in names:
            if goals[name] and time < 20 and rng.random() < 0.05:
                goals[name][0] = Goal(next(tickets), rng.choice(cells))
            planner.set_goals(name, goals[name])
        planner.retime(time, {})
        repair(planner)
        planner.retime()
        review(planner)
        for name in rng.sample(names, len(names)):
            path = planner.schedule.paths[name]
            limit = path.stops[0][1] + 1 if path.stops else len(path.visits)
            planner.schedule.extend_grant(name, 1.0, limit)
            if limit == 1 and path.stops:
                assert path.point(0) == goals[name].pop(0).position
            elif planner.schedule.paths[name].held > 1 and rng.random() < diligence[name]:
                planner.advance(name, 1)
        paths = planner.schedule.paths.values()
        held = [cell for path in paths for cell in {path.point(i) for i in range(path.held)}]
        assert len(held) == len(set(held))
        if not any(goals.values()):
            break
    assert not any(goals.values())


def test_retiming_keeps_the_order_and_passes_a_delay_on():
    planner, _ = planner_on(FLOOR, lambda _: {"a": (2, 2), "b": (1, 2)})
    planner.set_goals("a", [Goal(0, (6, 0), stays=True)])
    planner.set_goals("b", [Goal(0, (6, 4), stays=True)])
    repair(planner)
    before = {name: planner.finish(name) for name in "ab"}
    planner.retime(0.0, {"a": 10.0})
    assert {name: planner.finish(name) - before[name] for name in "ab"} == {"a": 10, "b": 10}
    assert planner.schedule.waits("b") == {"a": 11}


def test_a_review_lets_a_robot_go_ahead_of_one_that_is_late():
    planner, _ = planner_on(FLOOR, lambda _: {"a": (2, 1), "b": (0, 2)})
    planner.set_goals("a", [Goal(0, (6, 0), stays=True)])
    repair(planner)
    planner.set_goals("b", [Goal(0, (6, 4), stays=True)])
    repair(planner)
    planner.retime(0.0, {"a": 30.0})
    assert planner.finish("b") > 30
    assert review(planner)
    assert planner.finish("b") == 8


def test_nobody_waits_for_any_part_of_the_grant_of_a_robot_that_has_stopped():
    planner, _ = planner_on(FLOOR, lambda _: {"a": (1, 2), "b": (1, 0)})
    for name, end in (("a", (6, 2)), ("b", (1, 4))):
        planner.set_goals(name, [Goal(0, end, stays=True)])
        repair(planner)
    planner.schedule.extend_grant("a", 2.0, 99)
    assert [1, 2] in planner.schedule.paths["b"].points.tolist()
    planner.set_movable("a", False)
    planner.retime()
    assert [1, 2] not in planner.schedule.paths["b"].points.tolist()
    assert planner.finish("b") == 6
