"""What plans cost when they are driven in traffic, and which of a front then is the best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cmrta_ros.mission.legs import nearest_free
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.model import Allocation, Front, Route
from cmrta_ros.model.front import balanced_cost
from cmrta_ros.protocol import leg_length
from cmrta_ros.traffic import Goal, TrafficPlanner
from cmrta_ros.traffic.rollout import roll_out

# The most plans of a front that are tried besides its pick.
_ALTERNATIVES = 4
# No plan is driven in less than this many times its cost, since robots turn and brake.
_LEAST_OVERHEAD = 1.03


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
        self._known: list[tuple[Allocation, DrivenCosts]] = []

    def costs(self, plan: Allocation) -> DrivenCosts:
        """Return the costs of a plan. A robot that is not coordinated keeps its planned ones."""
        if known := next((costs for tried, costs in self._known if tried is plan), None):
            return known
        agents = self._traffic.agents
        goals = {
            start.name: self._goals(route, start)
            for route, start in zip(plan.routes, self._starts, strict=True)
            if start.name in agents and agents[start.name].is_movable
        }
        driven = roll_out(self._traffic, goals)
        finishes = [driven[r.robot] if r.robot in goals else r.finish for r in plan.routes]
        self._known.append((plan, DrivenCosts(math.fsum(finishes), max(finishes, default=0.0))))
        return self._known[-1][1]

    def cost(self, plan: Allocation) -> float:
        """Return what the request's `balance` minimises, of `costs`."""
        return balanced_cost(*self.costs(plan), self._request.settings.balance)

    def best_index(self, front: Front, pick: int) -> int:
        """Return the best of the pick and some plans with less driving, and so less traffic."""
        balance, best = self._request.settings.balance, pick
        untried = list(range(pick - 1, -1, -1))
        for left in range(_ALTERNATIVES, 0, -1):
            bound = self.cost(front[best]) / _LEAST_OVERHEAD
            untried = [
                index
                for index in untried
                if balanced_cost(front[index].total, front[index].longest, balance) < bound
            ]
            if not untried or self._request.cancelled.is_set():
                break
            # They are spread over the nearer plans, which are the more likely to win.
            place = len(untried) // (2 * left)
            best = min(best, untried[place], key=lambda index: self.cost(front[index]))
            untried = untried[place + 1 :]
        return best

    def _goals(self, route: Route, start: Start) -> list[Goal]:
        """Return the goals of a route, as those that the robot has now where the stops are alike."""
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
                    stop.ticket if stop else -1,
                    nearest_free(request.metric, (visit.x, visit.y)),
                    dwell=max(0.0, visit.departure - visit.start - allowance),
                    not_before=now + visit.start if visit.start > visit.arrival else -math.inf,
                    metres=metres,
                )
            )
            left_at, driven = visit.departure, driven + metres
        if (end := robot.end_pose) and (goals or route.distance > request.settings.arrival_radius):
            position = nearest_free(request.metric, end.position)
            goals.append(Goal(0, position, stays=True, metres=max(0.0, route.distance - driven)))
        return goals
