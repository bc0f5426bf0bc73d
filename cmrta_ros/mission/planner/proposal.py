"""From a request to a proposal. It touches no mission, so it can run in any thread."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

from cmrta_ros.mission.planner.ends import with_reachable_ends
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.mission.planner.stops import stops_of
from cmrta_ros.model import Allocation, Front, Problem, Robot, Route, Task
from cmrta_ros.model.front import balanced_cost
from cmrta_ros.model.limits import MAX_MAGNITUDE
from cmrta_ros.protocol import Stop
from cmrta_ros.routing import evaluate, solve


@dataclass(frozen=True)
class Plan:
    """A front, and which of its members the robots follow."""

    front: Front
    selected: int
    number: int = 0

    @property
    def allocation(self) -> Allocation:
        return self.front[self.selected]


@dataclass(frozen=True)
class Proposal:
    """A plan, and the stops of each robot, still without tickets.

    Attributes:
        warnings: For each robot that it does not take to its end, why not.
    """

    plan: Plan
    stops: dict[str, list[Stop]]
    warnings: dict[str, str] = field(default_factory=dict)


def propose(request: PlanRequest) -> Proposal | None:
    """Plan what is not fixed, from where the fixed part leaves each robot.

    Returns None when the request was stopped, or was a review that found nothing to change.
    """
    if request.stop.is_set():
        return None
    request = with_reachable_ends(request)
    settings = request.settings
    tasks = {
        task: _with_bars(with_stop_time(job.task, settings.stop_time), request)
        for task, job in request.jobs.items()
    }
    heads = _heads(request, tasks)
    fixed = {task for head in heads for task in head.tasks}
    rest = Problem(
        [
            _after(head, snapshot, tasks, request)
            for head, snapshot in zip(heads, request.robots, strict=True)
        ],
        [task for task in tasks.values() if task.id not in fixed],
        metric=request.metric,
        use_all_robots=settings.use_all_robots,
    )
    free = tasks.keys() - fixed
    routes = {s.robot.name: [t for t in s.task_ids if t in free] for s in request.robots}
    steady = None
    if any(snapshot.task_ids for snapshot in request.robots):
        steady = evaluate(rest, routes, complete=True, balance=settings.balance)
    front = solve(
        rest,
        time_limit=None if settings.iterations else request.time_limit,
        iterations=settings.iterations or None,
        warm_start=steady,
        stop=request.stop,
        **settings.search_options(),
    )
    if request.stop.is_set():
        return None
    plan = Plan(front, front.pick_index(settings.balance))
    if steady and not _is_worth_a_change(plan.allocation, steady, tasks, request):
        plan = _selecting(steady, front)
    plan = replace(plan, front=_with_heads(plan.front, heads))
    pairs = list(zip(request.robots, plan.allocation.routes, strict=True))
    if request.is_review and all(
        _is_unchanged(snapshot, route, request) for snapshot, route in pairs
    ):
        return None
    return Proposal(
        plan,
        {route.robot: stops_of(route, snapshot, request) for snapshot, route in pairs},
        {snapshot.robot.name: snapshot.warning for snapshot in request.robots if snapshot.warning},
    )


def with_stop_time(task: Task, seconds: float) -> Task:
    """Return the task with `seconds` for braking and turning added to its service time."""
    if not seconds:
        return task
    return replace(task, service_time=min(task.service_time + seconds, MAX_MAGNITUDE))


def _bar(robots: frozenset[str]) -> str:
    return f"not being {' or '.join(sorted(robots))}"


def _with_bars(task: Task, request: PlanRequest) -> Task:
    """Keep a task from some robots by having it require something that all the others have."""
    robots = request.tried_by.get(task.id)
    return replace(task, requires={*task.requires, _bar(robots)}) if robots else task


def _heads(request: PlanRequest, tasks: dict[str, Task]) -> list[Route]:
    """Return the fixed start of each route, without the tasks that its robot can no longer do."""
    work, robots, fixed = [], [], {}
    for snapshot in request.robots:
        begun = tuple(snapshot.task_ids[: snapshot.work_left is not None])
        work.append(Route(snapshot.robot.name, begun, snapshot.work_left or 0.0, 0.0))
        if ahead := [
            task for task in snapshot.task_ids[len(begun) : snapshot.locked_count] if task in tasks
        ]:
            robots.append(_after(work[-1], snapshot, tasks, request))
            fixed[snapshot.robot.name] = ahead
    if not fixed:
        return work
    ahead_tasks = [tasks[task] for route in fixed.values() for task in route]
    possible = evaluate(Problem(robots, ahead_tasks, metric=request.metric), fixed)
    open_ended = [replace(robot, end="open") for robot in robots]
    measured = evaluate(
        Problem(open_ended, ahead_tasks, metric=request.metric),
        {route.robot: route.tasks for route in possible.routes},
    )
    driven = {route.robot: route for route in measured.routes}
    return [_joined(head, driven[head.robot]) if head.robot in driven else head for head in work]


def _after(
    head: Route, snapshot: RobotSnapshot, tasks: dict[str, Task], request: PlanRequest
) -> Robot:
    """Return the robot as it will be once it is through `head`."""
    robot = snapshot.robot
    bars = {_bar(robots) for robots in request.tried_by.values() if robot.name not in robots}
    if not head.tasks and not bars:
        return robot
    # A robot at work stands where it is, which may be a little off its target.
    is_there = len(head.tasks) == (snapshot.work_left is not None)
    x, y = robot.position if is_there else tasks[head.tasks[-1]].position
    return replace(
        robot,
        x=x,
        y=y,
        busy_for=min(head.cost, MAX_MAGNITUDE),
        capabilities={*robot.capabilities, *bars},
        range=max(0.0, robot.range - head.distance),
        capacity=max(0.0, robot.capacity - math.fsum(tasks[task].load for task in head.tasks)),
    )


def _joined(head: Route, rest: Route) -> Route:
    """The cost of `rest` already counts that of `head`, as the time for which its robot is busy."""
    return replace(rest, tasks=head.tasks + rest.tasks, distance=head.distance + rest.distance)


def _with_heads(front: Front, heads: list[Route]) -> Front:
    def whole(plan: Allocation) -> Allocation:
        return replace(plan, routes=tuple(map(_joined, heads, plan.routes)))

    return replace(front, allocations=tuple(map(whole, front)))


def _is_worth_a_change(
    best: Allocation, steady: Allocation, tasks: dict[str, Task], request: PlanRequest
) -> bool:
    settings = request.settings

    def shortfall(plan: Allocation) -> tuple[list[tuple[int, int]], int]:
        left_out = Counter(tasks[item.task].priority for item in plan.unassigned)
        idle = sum(not route.tasks for route in plan.routes) if settings.use_all_robots else 0
        return sorted(left_out.items(), reverse=True), idle

    if shortfall(best) != shortfall(steady):
        return shortfall(best) < shortfall(steady)
    if not request.margin:
        return True
    new, old = (balanced_cost(p.total, p.longest, settings.balance) for p in (best, steady))
    return new < old * (1 - request.margin)


def _selecting(steady: Allocation, front: Front) -> Plan:
    """Put the plan that is kept on the front, in place of the members that are much the same."""
    before = [p for p in front if p.total < steady.total and p.longest > steady.longest]
    after = [p for p in front if p.total > steady.total and p.longest < steady.longest]
    return Plan(replace(front, allocations=(*before, steady, *after)), len(before))


def _is_unchanged(snapshot: RobotSnapshot, route: Route, request: PlanRequest) -> bool:
    if list(route.tasks) != snapshot.task_ids or bool(snapshot.warning) != snapshot.was_warned:
        return False
    if not snapshot.warning:
        return True
    # It is short of its end, and may now get nearer to it than before, or less near.
    ends = [
        stops[-1].pose.position if stops else snapshot.robot.position
        for stops in (snapshot.stops, stops_of(route, snapshot, request))
    ]
    return math.dist(*ends) <= request.settings.arrival_radius
