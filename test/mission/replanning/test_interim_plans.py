"""A large mission answers a small change without a search, and searches afterwards."""

from itertools import pairwise

import numpy as np
import pytest
from support.missions import job

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.cache import DistanceCache
from cmrta_ros.maps.closure import Closure
from cmrta_ros.mission import Mission, Settings, commands, events, follow_ups, propose
from cmrta_ros.mission.replanning import request_builder
from cmrta_ros.mission.traffic import TrafficControl
from cmrta_ros.model import Pose
from cmrta_ros.protocol import RobotProfile, RobotState, leg_length
from cmrta_ros.sim.headless.allocator import with_iteration_limit

TASKS = 24
SETTINGS = {"settle_time": 0.0, "review_period": 0.0, "threads": 1, "replan_time_limit": 0.01}


def floor(*walls):
    """30 m by 10 m, with walls given as the slices of their cells."""
    cells = np.zeros((100, 300), dtype=np.int8)
    cells[0, 0] = 100
    for wall in walls:
        cells[wall] = 100
    return MapMetric(OccupancyMap(cells, 0.1), robot_radius=0.1)


class Site:
    """A mission with a robot and a row of tasks, whose searches end when a test says so."""

    def __init__(self, **settings):
        self.mission = Mission(Settings(**SETTINGS | settings))
        self.robots, self.now, self.request = [RobotState("a", Pose(1, 5))], 1.0, None
        row = [job(f"t{number}", 2 + number, 5) for number in range(TASKS)]
        self.turn(commands.SetMetric(floor()), commands.SetPaused(True), commands.SubmitTasks(row))
        assert not self.answer().is_interim

    def turn(self, *given, seconds=0.02):
        self.now += seconds
        self.mission.advance(self.now, self.now)
        for command in (*self.robots, *given):
            self.mission.apply(command)
        for event in self.mission.tick():
            if isinstance(event, events.SearchRequested):
                self.request = event.request

    def add(self, name):
        self.turn(commands.SubmitTasks([job(name, 10.5, 5.5)]))

    def answer(self):
        """Commit the answer to the open request, let a second pass, and return the answer."""
        request, self.request = self.request, None
        counted = with_iteration_limit(request)
        proposal = propose(request if request.may_be_interim else counted)
        self.turn(commands.FinishSearch(request, proposal))
        self.turn(seconds=1)
        return proposal

    @property
    def stops(self):
        return self.mission.view().robots["a"].stops


@pytest.fixture(autouse=True)
def twenty_tasks_are_many(monkeypatch):
    monkeypatch.setattr(request_builder, "_MANY_TASKS", 20)
    monkeypatch.setattr(request_builder, "_TASKS_PER_REPLAN_LIMIT", 3)


def test_a_new_task_is_in_a_route_before_any_search_and_one_search_follows():
    site = Site()
    site.add("new")
    assert site.mission.is_making_interim_plan
    assert site.answer().plan.front.iterations == 0
    assert "new" in [stop.task_id for stop in site.stops]
    assert not site.mission.is_making_interim_plan
    assert not site.answer().is_interim
    assert site.mission.view().plan.front.bounds.total > 0
    site.turn(seconds=60)
    assert site.request is None


def test_a_follow_up_waits_for_a_calm_second_but_not_for_over_ten():
    site, began_at = Site(), []
    for number in range(25):
        site.add(f"n{number}")
        site.turn(commands.FinishSearch(site.request, propose(site.request)))
        site.turn(seconds=0.5)
        began_at += [site.now] * (not site.request.may_be_interim)
    assert 11 <= began_at[0] < 12


def test_a_robot_that_joins_gets_its_share_at_once():
    site = Site(balance=1.0, return_to_start=False)
    site.robots.append(RobotState("b", Pose(27, 5)))
    site.turn()
    assert not site.answer().is_interim
    assert len(site.mission.view().robots["b"].task_ids) >= TASKS // 3


def test_a_robot_that_must_work_is_not_left_idle_meanwhile(monkeypatch):
    monkeypatch.setattr(request_builder, "_MANY_TASKS", 0)
    site = Site(use_all_robots=True)
    site.robots.append(RobotState("b", Pose(27, 5)))
    site.turn()
    site.answer()
    site.turn(commands.CancelTasks(site.mission.view().robots["b"].task_ids))
    assert site.request.may_be_interim
    assert not site.answer().is_interim
    assert site.mission.view().robots["b"].task_ids


def test_follow_ups_give_way_to_new_tasks_and_shrink_to_fit_between_them():
    site, limits = Site(), []
    for name in "uvw":
        site.add(name)
        site.answer()
        follow_up = site.request
        limits.append(follow_up.time_limit / len(follow_up.jobs))
    assert limits == pytest.approx([limits[0], limits[0] / 2, limits[0] / 4])
    site.answer()
    site.add("x")
    site.answer()
    follow_up = site.request
    assert follow_up.time_limit / len(follow_up.jobs) == pytest.approx(limits[1])
    site.turn(seconds=60)
    site.add("y")
    assert follow_up.cancelled.is_set()


def test_a_stream_that_lets_no_follow_up_end_still_gets_searches(monkeypatch):
    monkeypatch.setattr(follow_ups, "_MAX_INTERIM_PLANS", 2)
    site, kinds = Site(), []
    for name in "uvwxyz":
        site.add(name)
        kinds.append(site.answer().is_interim)
    assert kinds == [True, True, False] * 2


def test_a_speck_on_a_route_is_gone_round_at_once_and_searched_for_later():
    site = Site()
    site.turn(commands.SetMetric(floor(np.s_[50, 105])))
    plan = site.answer().plan.allocation
    assert any(len(stop.leg) > 2 for stop in site.stops)
    assert plan.total == pytest.approx(sum(leg_length(stop.leg) for stop in site.stops))
    assert site.request is None
    site.turn(seconds=10)
    assert not site.answer().is_interim


def test_a_wall_that_makes_a_route_much_longer_is_searched_for_at_once():
    site = Site()
    site.turn(commands.SetMetric(floor(np.s_[:90, 105])))
    assert site.answer().is_interim
    assert not site.answer().is_interim


def test_a_task_that_fits_only_in_place_of_another_gets_a_search_at_once():
    site = Site()
    site.robots = [RobotState("a", Pose(1, 5), profile=RobotProfile(capacity=1.0))]
    site.turn(commands.SubmitTasks([job("low", 5, 6, load=1.0)]))
    assert site.answer().is_interim
    site.turn(commands.SubmitTasks([job("high", 9, 6, load=1.0, priority=5)]))
    assert site.request.may_be_interim
    searched = site.answer()
    assert not searched.is_interim
    assert [left.task for left in searched.plan.allocation.unassigned] == ["low"]
    assert "high" in [stop.task_id for stop in site.stops]
    site.add("light")
    assert site.answer().is_interim


def overdue_search(monkeypatch):
    """Return a site whose search has ended on an older map, what that found, and the new map."""
    monkeypatch.setattr(follow_ups, "_MAX_INTERIM_PLANS", 1)
    site, walled = Site(max_plan_delay=0.0), floor(np.s_[:90, 55])
    site.add("u")
    site.turn(commands.FinishSearch(site.request, propose(site.request)))
    site.add("v")
    number = site.mission.view().plan_number
    site.turn(commands.SetMetric(walled))
    found = site.answer()
    assert not found.is_interim
    assert site.mission.view().plan_number == number
    return site, found.plan.allocation, walled


def test_routes_that_were_found_on_an_older_map_are_sent_with_legs_on_the_new_one(monkeypatch):
    site, found, walled = overdue_search(monkeypatch)
    site.answer()
    plan = site.mission.view().plan.allocation
    assert [route.tasks for route in plan.routes] == [route.tasks for route in found.routes]
    assert plan.total > found.total + 5
    assert all(walled.in_sight(*step) for stop in site.stops for step in pairwise(stop.leg))
    assert not site.request.has_new_map


def test_routes_that_cannot_be_laid_on_the_new_map_are_sent_as_they_were_found(monkeypatch):
    site, found, _ = overdue_search(monkeypatch)
    site.turn(commands.FailSearch(site.request, "out of memory"))
    assert site.mission.view().plan.allocation.routes == found.routes
    site.turn()
    assert site.request.has_new_map
    assert site.request.found_plan is None


@pytest.mark.parametrize("cause", ["newcomer", "replan", "few tasks", "iterations"])
def test_a_new_map_makes_no_interim_plan_where_none_is_allowed(cause, monkeypatch):
    site = Site(max_plan_delay=0.0, iterations=50 * (cause == "iterations"))
    if cause == "newcomer":
        site.robots.append(RobotState("b", Pose(27, 5)))
    if cause == "few tasks":
        monkeypatch.setattr(request_builder, "_MANY_TASKS", 100)
    site.turn(
        commands.Replan() if cause == "replan" else commands.SubmitTasks([job("new", 10.5, 5.5)])
    )
    walled, number = floor(np.s_[:90, 55]), site.mission.view().plan_number
    site.turn(commands.SetMetric(walled))
    site.answer()
    plan = site.mission.view().plan
    assert plan.number == number + 1
    assert plan.front.bounds.total > 0
    site.answer()
    assert all(walled.in_sight(*step) for stop in site.stops for step in pairwise(stop.leg))


def test_a_map_with_closures_is_new_only_once(monkeypatch):
    closures = (Closure(((28.0, 9.0),), 0.3, "a silent robot"),)
    monkeypatch.setattr(
        TrafficControl, "metric", lambda traffic: traffic._context.metric.with_closures(closures)
    )
    site = Site()
    site.add("new")
    assert site.request.metric.closures
    assert not site.request.has_new_map


def test_many_new_tasks_and_a_request_to_replan_get_a_search():
    site = Site()
    site.turn(commands.SubmitTasks([job(f"n{number}", 2 + number, 7) for number in range(21)]))
    assert not site.answer().is_interim
    site.turn(commands.Replan())
    assert not site.answer().is_interim


def test_a_task_that_a_new_map_buries_is_left_out_without_a_search():
    site = Site()
    site.turn(commands.SetMetric(floor(np.s_[49:52, 99:102])))
    answer = site.answer()
    assert answer.is_interim
    [left] = answer.plan.allocation.unassigned
    assert (left.task, "obstacle" in left.reason) == ("t8", True)


def test_only_the_follow_up_renews_the_distances_of_a_large_mission(monkeypatch):
    site, renewals, renew = Site(), [], DistanceCache._on_new_map
    many = [job(f"m{n}", 1 + n % 50 / 2, 1 + n // 50 / 4) for n in range(550)]
    site.turn(commands.SubmitTasks(many))
    site.answer()
    monkeypatch.setattr(
        DistanceCache, "_on_new_map", lambda *given: renewals.append(1) or renew(*given)
    )
    site.turn(commands.SetMetric(floor(np.s_[50, 105])))
    site.add("new")
    plan = site.answer().plan.allocation
    assert not (renewals or plan.unassigned)
    assert plan.total == pytest.approx(sum(leg_length(stop.leg) for stop in site.stops))
    assert not site.answer().is_interim
    assert renewals == [1]
