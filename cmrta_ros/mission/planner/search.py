"""The search for new routes, which begins from the present ones."""

import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.congestion import Congestion
from cmrta_ros.mission.planner.hysteresis import beats_incumbent, insert_incumbent, shortfall
from cmrta_ros.mission.planner.problem import ProblemBuilder
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.restrictions import Restrictions
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.mission.planner.traffic_feedback import pick_in_traffic
from cmrta_ros.model import Allocation, Front, Problem
from cmrta_ros.model.visit import VisitKind
from cmrta_ros.routing import evaluate, solve
from cmrta_ros.routing.features import usable_stations
from cmrta_ros.routing.options import default_threads
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.traffic.rollout import Rollout

# A stop's kind, and the id of its task or station.
_Key = tuple[VisitKind, str]
# For each robot's name, the kind and id of each of its stops.
_Routes = Mapping[str, Sequence[tuple[str, str]]]

# A set-up that takes over this share of a short time limit costs the solver that share. It also
# means that a repair, which costs two set-ups, may be put off.
_SLOW_SETUP_SHARE = 0.2


@dataclass(frozen=True)
class MissionPlan:
    """A front, and which of its members the robots follow.

    Attributes:
        selected: That member's index.
        number: Its place among the mission's plans, or 0 until it is committed.
        expected_finish: The seconds until the last robot is through, with turning and waiting, if
            traffic is coordinated.
        rollout: The paths on which that rests.
    """

    front: Front
    selected: int
    number: int = 0
    expected_finish: float | None = None
    rollout: Rollout | None = field(default=None, compare=False, repr=False)

    @property
    def allocation(self) -> Allocation:
        return self.front[self.selected]


class Search:
    """Finds the plan for one request. Its routes begin at `starts`.

    Attributes:
        needs_review: It found better routes than it returned, but had no time to repair them.
        is_interim: It returned the present routes, completed, and did not look for better ones.
    """

    def __init__(self, request: PlanRequest, starts: Sequence[Start], chargers: Chargers) -> None:
        self.needs_review = self.is_interim = False
        self._started = time.monotonic()
        self._request = request
        self._starts = starts
        self._restrictions = Restrictions(request, starts, chargers)
        self._built = ProblemBuilder(request, starts, self._restrictions)
        # Of a plan for a backlog, too little is driven for its finish in traffic to matter.
        traffic = None if request.has_backlog else request.traffic
        self._congestion = Congestion(request, starts, traffic) if traffic else None

    def run(self) -> MissionPlan | None:
        """Return the front, with the present routes selected unless its pick is clearly better.

        Returns None as soon as it can if the request is cancelled: the next one is waiting.
        """
        request, incumbent = self._request, None
        # Interim plans may have left the table of distances on an older map.
        may_be_outdated = request.has_new_map or not request.may_be_interim
        if may_be_outdated and not (request.needs_few_distances or request.cancelled.is_set()):
            # Here all threads can help, and a search that is cancelled meanwhile goes no further.
            points, threads = self._built.problem.points(), request.settings.threads
            request.metric.distance_lookup(np.array(points), threads=threads or default_threads())
        if request.cancelled.is_set():
            return None
        if given := request.chosen_plan or request.found_plan:
            incumbent = self._complete(_keys_of(given))
        elif request.stations or any(snapshot.task_ids for snapshot in request.robots):
            present = {s.robot.name: [stop.key for stop in s.stops] for s in request.robots}
            incumbent = self._complete(present)
        if request.cancelled.is_set():
            return None
        if incumbent and request.may_be_interim and not self._needs_search(incumbent):
            self.is_interim = True
            front = Front((incumbent,), balance=request.settings.balance)
            return self._with_withheld(MissionPlan(front, 0))
        setup_seconds = time.monotonic() - self._started
        is_behind = request.is_quick and setup_seconds > _SLOW_SETUP_SHARE * request.time_limit
        share = 1 - _SLOW_SETUP_SHARE if is_behind else 1.0
        plan = self._improve(incumbent, share * request.time_limit)
        if request.cancelled.is_set():
            return None
        if plan.allocation is not incumbent:
            plan = self._within_rules(plan, incumbent, may_put_off=is_behind)
        if self._congestion and request.is_thorough and not request.cancelled.is_set():
            finish = self._congestion.costs(plan.allocation).longest
            rollout = self._congestion.rollout(plan.allocation)
            plan = replace(plan, expected_finish=finish, rollout=rollout)
        return self._with_withheld(plan)

    def _needs_search(self, plan: Allocation) -> bool:
        """Return whether a task that can be served is newly left out, or a robot lacks due work.

        Insertion moves no other task, so only a search can tell whether that has to be.
        """
        request = self._request
        left_out = {left.task for left in plan.unassigned} - request.unassigned
        if left_out and not left_out.issubset(Presolved(self._built.problem).unservable):
            return True
        return request.settings.use_all_robots and not all(route.tasks for route in plan.routes)

    def _within_rules(
        self, plan: MissionPlan, incumbent: Allocation | None, *, may_put_off: bool
    ) -> MissionPlan:
        """Return `plan`, with another pick if its own breaks a rule that the problem lacked."""
        if not self._restrictions.tighten(self._built.problem, plan.allocation):
            return plan
        if may_put_off and incumbent and self._can_wait(plan.allocation, incumbent):
            self.needs_review = True
            return MissionPlan(*insert_incumbent(plan.front, incumbent))
        self._rebuild()
        return MissionPlan(*insert_incumbent(plan.front, self._repair(plan, incumbent)))

    def _can_wait(self, pick: Allocation, incumbent: Allocation) -> bool:
        """Return whether `pick` serves no more than `incumbent`, and no task is urgent."""
        request = self._request
        has_urgent = any(job.task.urgent for job in request.jobs.values())
        return not has_urgent and shortfall(pick, request) == shortfall(incumbent, request)

    def _repair(self, plan: MissionPlan, incumbent: Allocation | None) -> Allocation:
        """Return the pick under the new restrictions, or `incumbent` if it no longer beats that."""
        repaired = self._complete(_keys_of(plan.allocation))
        if incumbent is None:
            return repaired
        built, incumbent = self._built, self._complete(_keys_of(incumbent))
        if self._built is not built:
            return self._repair(plan, incumbent)
        is_better = beats_incumbent(repaired, incumbent, built.problem, self._request)
        return repaired if is_better else incumbent

    def _improve(self, incumbent: Allocation | None, seconds: float) -> MissionPlan:
        request, settings, problem = self._request, self._request.settings, self._built.problem
        front = solve(
            problem,
            time_limit=None if settings.iterations else seconds,
            iterations=settings.iterations or None,
            warm_start=incumbent,
            stop=request.cancelled,
            **settings.search_options(),
        )
        pick = front.pick_index(settings.balance)
        congestion = None if request.cancelled.is_set() or request.chosen_plan else self._congestion
        if congestion and request.is_thorough:
            front, pick = pick_in_traffic(front, problem, request, congestion)
        if incumbent is None or (
            not request.chosen_plan
            and beats_incumbent(front[pick], incumbent, problem, request, congestion)
        ):
            return MissionPlan(front, pick)
        return MissionPlan(*insert_incumbent(front, incumbent))

    def _complete(self, routes: _Routes) -> Allocation:
        """Return the plan that follows `routes` where it can, with the other tasks inserted."""
        while True:
            problem = self._built.problem
            plan = evaluate(
                problem,
                self._in_problem(routes, problem),
                complete=True,
                balance=self._request.settings.balance,
            )
            if not self._tighten(plan):
                return plan

    def _tighten(self, plan: Allocation) -> bool:
        """Return whether `plan` breaks a rule that the problem lacked, and now has."""
        if not self._restrictions.tighten(self._built.problem, plan):
            return False
        self._rebuild()
        return True

    def _rebuild(self) -> None:
        self._built = ProblemBuilder(self._request, self._starts, self._restrictions)

    def _in_problem(self, routes: _Routes, problem: Problem) -> dict[str, list[_Key]]:
        """Return the stops of `routes` that the problem has, with the pickups of loads on board."""
        owners = {task: robot.name for robot in problem.robots for task in robot.locked}
        deliveries = {task.id for task in problem.tasks if task.dropoff}
        known: dict[tuple[str, str], _Key] = {}
        for task in problem.tasks:
            kinds: tuple[VisitKind, ...] = ("pickup", "dropoff") if task.dropoff else ("task",)
            known |= {(kind, task.id): (kind, task.id) for kind in kinds}
        for station in usable_stations(problem):
            kind: VisitKind = "charge" if station.kind == "charger" else "unload"
            known[kind, station.id] = kind, station.id
        given = {}
        for start, robot in zip(self._starts, problem.robots, strict=True):
            keys = list(routes.get(robot.name, ()))
            if start.committed and keys[:1] == [start.committed.key]:
                del keys[0]
            stops = [
                known[key]
                for key in keys
                if key in known and (key[0] != "charge" or robot.charges)
                if key[0] in ("charge", "unload") or owners.get(key[1], robot.name) == robot.name
            ]
            given[robot.name] = _with_locks(stops, robot.locked, deliveries, start.snapshot.carries)
        return given

    def _with_withheld(self, plan: MissionPlan) -> MissionPlan:
        if not (withheld := self._built.withheld):
            return plan
        plans = (replace(each, unassigned=each.unassigned + withheld) for each in plan.front)
        return replace(plan, front=replace(plan.front, allocations=tuple(plans)))


def _keys_of(plan: Allocation) -> _Routes:
    return {route.robot: [(v.kind, v.id) for v in route.visits] for route in plan.routes}


def _with_locks(
    stops: list[_Key], locked: Sequence[str], deliveries: Collection[str], carried: Collection[str]
) -> list[_Key]:
    """Return the stops with the first stop of each `locked` task in front, in that order.

    The tasks that are `carried` are among the locked ones, and get their pickups back.
    """
    if not locked:
        return stops
    firsts: list[_Key] = [("pickup" if task in deliveries else "task", task) for task in locked]
    dropoffs: list[_Key] = [("dropoff", task) for task in locked if task in deliveries]
    stops = stops + [stop for stop in dropoffs if stop not in stops]
    on_board = [stop for stop in firsts if stop[1] in carried]
    to_come = [stop for stop in firsts if stop[1] not in carried]
    begins = [stop for stop in stops if stop[0] in ("task", "pickup")]
    is_in_order = begins[: len(to_come)] == to_come and set(begins).isdisjoint(on_board)
    if not is_in_order:
        return firsts + [stop for stop in stops if stop not in firsts]
    # The route keeps its drop-offs and stations between its locked tasks.
    place = 0 if firsts[0] in on_board else stops.index(firsts[0]) + 1
    return stops[:place] + on_board + stops[place:]
