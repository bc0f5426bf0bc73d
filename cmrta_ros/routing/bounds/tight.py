"""Tree bounds, as tight as their allowance permits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cmrta_ros.model import Bounds
from cmrta_ros.routing import features
from cmrta_ros.routing.bounds.allowance import Allowance
from cmrta_ros.routing.bounds.graphs import NearGraph, WholeGraph
from cmrta_ros.routing.bounds.quick import LowerBounds
from cmrta_ros.routing.bounds.relaxation import Relaxation
from cmrta_ros.routing.bounds.teams import Team, marginal_speed, specialists
from cmrta_ros.routing.instance import Instance, Routes

_TOTAL_SHARE = 0.6
_MOST_TASKS_IN_MATRIX = 2_000
_LEAST_TASKS_FOR_NEAR = 100
# With time for fewer trees than this on all legs, more trees on the near ones do better.
_LEAST_WHOLE_TREES = 50
_MOST_SPECIALISTS = 6
_SECONDS_PER_TEAM = 200e-6
_SECONDS_PER_PAIRING = 3e-9
_SECONDS_PER_SHORTCUT = 1.5e-9
_ASCENTS_FOR_LONGEST = 2
# About this share of a first plan's distance is what a tree can prove.
_SURE_SHARE_OF_METRES = 0.6


class TightBounds:
    """The quick bounds, until `tighten` adds the tree bounds to them."""

    def __init__(self, quick: LowerBounds) -> None:
        self._quick = quick
        self._legs = quick.legs
        self._instance = quick.legs.instance
        self._on_total: list[Relaxation] = []
        self._on_longest: list[tuple[Relaxation, bool]] = []

    def tighten(self, routes: Routes, total: float, allowance: Allowance) -> None:
        """Work on the bounds for plans like `routes`, which cost `total`."""
        instance = self._instance
        if not instance.features <= features.HELD_KARP_BOUNDS:
            return
        left_out, working = self._sizes(routes)
        if left_out == instance.task_count or total <= 0:
            return
        for_total = allowance.part(_TOTAL_SHARE if instance.robot_count > 1 else 1)
        fleet = self._fleet(for_total.seconds)
        if _seconds_to_start(fleet) > for_total.seconds:
            return
        ranged = replace(fleet, top_speed=self._top_speed(routes))
        self._on_total = [ranged.relaxation(2 * total, left_out=left_out, working=working)]
        self._on_total[0].ascend(_after(for_total, _seconds_to_start(fleet)))
        if instance.robot_count == 1:
            return

        rest = replace(allowance, seconds=allowance.seconds - for_total.seconds)
        for team in self._teams_for_longest(fleet, rest.seconds):
            if rest.used() >= 1:
                return
            if len(team.tasks) > left_out and _seconds_to_start(team) <= rest.seconds:
                rest = _after(rest, _seconds_to_start(team))
                is_fleet = len(team.robots) == instance.robot_count
                made = team.relaxation(2 * total, left_out=left_out, working=working * is_fleet)
                self._on_longest.append((made, is_fleet))
        best = sorted((made for made, _ in self._on_longest), key=lambda made: -made.value)
        best = best[:_ASCENTS_FOR_LONGEST]
        for place, relaxation in enumerate(best):
            share = rest.part(1 / (len(best) - place))
            relaxation.ascend(replace(share, seconds=rest.seconds / len(best)))

    def like(self, routes: Routes) -> Bounds:
        """Return bounds on every plan that serves as many tasks as `routes` or more.

        Under `use_all_robots`, that is every such plan which also uses as many robots.
        """
        instance = self._instance
        left_out, working = self._sizes(routes)
        quick = self._quick.serving(instance.task_count - left_out)
        totals = [made.bound(left_out, working) for made in self._on_total]
        longests = [made.bound(left_out, working * is_fleet) for made, is_fleet in self._on_longest]
        total = max([quick.total, *totals, *longests])
        longest = max([quick.longest, total / max(instance.robot_count, 1), *longests])
        if _has_whole_costs(instance):
            total, longest = (float(math.ceil(cost * (1 - 1e-9))) for cost in (total, longest))
        return Bounds(total, longest)

    def _sizes(self, routes: Routes) -> tuple[int, int]:
        instance = self._instance
        return instance.task_count - sum(map(len, routes)), instance.working_count(routes)

    def _top_speed(self, routes: Routes) -> float:
        instance = self._instance
        if instance.speeds.min() == instance.speeds.max():
            return math.inf
        tails = [
            node for robot, route in enumerate(routes) for node in (instance.starts[robot], *route)
        ]
        heads = [
            node for robot, route in enumerate(routes) for node in (*route, instance.ends[robot])
        ]
        metres = float(instance.between(tails, heads).sum())
        return marginal_speed(self._legs, _SURE_SHARE_OF_METRES * metres)

    def _fleet(self, seconds: float) -> Team:
        size = self._instance.task_count
        is_near = size >= _LEAST_TASKS_FOR_NEAR and (
            size > _MOST_TASKS_IN_MATRIX
            or WholeGraph.seconds_for(size, trees=_LEAST_WHOLE_TREES) > seconds
        )
        return Team(
            self._legs, np.arange(self._instance.robot_count), np.arange(size), None, is_near
        )

    def _teams_for_longest(self, fleet: Team, seconds: float) -> Iterator[Team]:
        """Weights by speed suit a team that mostly drives; equal ones, one that mostly serves."""
        instance = self._instance
        teams = [fleet]
        shortcuts = self._legs.has_shortcuts * instance.task_count * instance.node_count**2
        preparation = _SECONDS_PER_SHORTCUT * shortcuts + NearGraph.seconds_for(instance.task_count)
        if preparation <= seconds / 2 and not instance.can_serve.all():
            teams += specialists(self._legs, _MOST_SPECIALISTS)
        for team in teams:
            if team.is_near or len(team.tasks) <= _MOST_TASKS_IN_MATRIX:
                speeds = instance.speeds[team.robots]
                yield replace(team, weights=speeds)
                if speeds.min() < speeds.max() and instance.service_times[team.tasks].any():
                    yield replace(team, weights=np.ones(len(speeds)))


def _seconds_to_start(team: Team) -> float:
    graph = NearGraph if team.is_near else WholeGraph
    pairings = _SECONDS_PER_PAIRING * len(team.tasks) * len(team.robots)
    return _SECONDS_PER_TEAM + pairings + graph.seconds_for(len(team.tasks), trees=1)


def _after(allowance: Allowance, seconds: float) -> Allowance:
    return replace(allowance, seconds=allowance.seconds - seconds)


def _has_whole_costs(instance: Instance) -> bool:
    lines = instance.distances.lines
    return bool(
        lines
        and lines.rounding != "none"
        and (instance.speeds == 1).all()
        and not (instance.service_times % 1).any()
        and not (instance.busy_times % 1).any()
    )
