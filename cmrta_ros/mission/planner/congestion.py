"""What plans cost when they are driven in traffic, and which then is the best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cmrta_ros.mission.legs import nearest_free
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.model import Allocation, Route, Visit
from cmrta_ros.model.front import balanced_cost
from cmrta_ros.protocol import leg_length
from cmrta_ros.traffic import Goal, TrafficPlanner
from cmrta_ros.traffic.rollout import Rollout

# Expansions for each second of the time limit: for a plan, for one set of others, for a review.
_WORK_PER_PLAN = 400_000
_WORK_FOR_ALTERNATIVES = 400_000
_WORK_PER_REVIEW = 80_000
# How many of the plans that have been tried get better paths before one is chosen.
_FINALISTS = 2
# A plan whose trial runs out of time has much traffic, of which its costs show only a part.
_UNTRIED_FACTOR = 1.25
# No plan is driven in less than this share of its cost, even if `stop_time` is set high.
_LEAST_SHARE = 0.97


class DrivenCosts(NamedTuple):
    """A plan's two costs in seconds, with turning, detours and waiting."""

    total: float
    longest: float


class Congestion:
    """Rolls plans out on a copy of the robots' present paths. Their routes begin at `starts`."""

    def __init__(
        self, request: PlanRequest, starts: Sequence[Start], traffic: TrafficPlanner
    ) -> None:
        self._request = request
        self._starts = starts
        self._traffic = traffic
        self._coordinated = {robot for robot, agent in traffic.agents.items() if agent.is_movable}
        self._rollouts: list[tuple[Allocation, Rollout]] = []

    def costs(self, plan: Allocation, *, is_reviewed: bool = True) -> DrivenCosts:
        """Return the costs of a plan. A robot that is not coordinated keeps its planned ones.

        Without `is_reviewed`, they may be those of the first paths found, which takes less time.
        """
        if is_reviewed:
            self.rollout(plan).review(_WORK_PER_REVIEW * self._request.time_limit)
        finishes = self._finishes(plan)
        return DrivenCosts(math.fsum(finishes), max(finishes, default=0.0))

    def cost(self, plan: Allocation, *, is_reviewed: bool = True) -> float:
        """Return what the request's `balance` minimises, of `costs`."""
        cost = balanced_cost(
            *self.costs(plan, is_reviewed=is_reviewed), self._request.settings.balance
        )
        return cost if self.rollout(plan).is_complete else cost * _UNTRIED_FACTOR

    def planned_cost(self, plan: Allocation) -> float:
        """Return what `cost` would be with no turning, detours or waiting."""
        return balanced_cost(plan.total, plan.longest, self._request.settings.balance)

    def delays(self, plan: Allocation) -> list[float]:
        """Return by how many seconds each robot with a task is through later than planned."""
        return [
            max(0.0, finish - route.finish) if route.tasks else 0.0
            for route, finish in zip(plan.routes, self._finishes(plan), strict=True)
        ]

    def best(self, first: Allocation, others: Sequence[Allocation]) -> Allocation:
        """Return the plan of least `cost`. The `others` are tried in order, while there is time."""
        request = self._request
        tried = [(self.cost(first, is_reviewed=False), first)]
        work = 0
        for plan in others:
            if work >= _WORK_FOR_ALTERNATIVES * request.time_limit or request.cancelled.is_set():
                break
            if self.planned_cost(plan) * _LEAST_SHARE < min(cost for cost, _ in tried):
                tried.append((self.cost(plan, is_reviewed=False), plan))
                work += self.rollout(plan).work
        finalists = sorted(tried, key=lambda each: each[0])[:_FINALISTS]
        return min((plan for _, plan in finalists), key=self.cost)

    def rollout(self, plan: Allocation) -> Rollout:
        """Return the paths that have been found for a plan."""
        if known := next((rollout for tried, rollout in self._rollouts if tried is plan), None):
            return known
        goals = {
            start.name: self._goals(route, start)
            for route, start in zip(plan.routes, self._starts, strict=True)
            if start.name in self._coordinated
        }
        max_work = _WORK_PER_PLAN * self._request.time_limit
        self._rollouts.append((plan, Rollout(self._traffic, goals, max_work)))
        return self._rollouts[-1][1]

    def _finishes(self, plan: Allocation) -> list[float]:
        rollout = self.rollout(plan)
        return [
            rollout.seconds_left(route.robot) if route.robot in self._coordinated else route.finish
            for route in plan.routes
        ]

    def _goals(self, route: Route, start: Start) -> list[Goal]:
        """Return the goals of a route, with the tickets of the stops that the robot has now."""
        request, robot, now = self._request, start.robot, self._traffic.now
        stops = {stop.key: stop for stop in reversed(start.snapshot.stops)}
        goals = []
        if stop := start.committed:
            metres = leg_length(stop.leg)
            goals.append(Goal(stop.ticket, stop.pose.position, stop.service_time, metres=metres))
        left_at, driven = robot.busy_for, 0.0
        for visit in route.visits:
            if visit.kind == "pickup" and visit.id in start.snapshot.carries:
                continue
            stop, metres = (
                stops.get((visit.kind, visit.id)),
                (visit.arrival - left_at) * robot.speed,
            )
            allowance = request.settings.stop_time * (visit.kind in ("task", "pickup", "dropoff"))
            goals.append(
                Goal(
                    stop.ticket if stop else None,
                    nearest_free(request.metric, (visit.x, visit.y)),
                    dwell=max(0.0, visit.departure - visit.start - allowance),
                    not_before=now + visit.start if visit.start > visit.arrival else -math.inf,
                    yaw=self._yaw_at(visit),
                    metres=metres,
                )
            )
            left_at, driven = visit.departure, driven + metres
        if (end := robot.end_pose) and (goals or route.distance > request.settings.arrival_radius):
            position = nearest_free(request.metric, end.position)
            goals.append(Goal(0, position, stays=True, metres=max(0.0, route.distance - driven)))
        return goals

    def _yaw_at(self, visit: Visit) -> float | None:
        if visit.kind in ("charge", "unload"):
            return next((each.yaw for each in self._request.stations if each.id == visit.id), None)
        task = self._request.jobs[visit.id].task
        return task.dropoff.yaw if task.dropoff and visit.kind == "dropoff" else task.yaw
