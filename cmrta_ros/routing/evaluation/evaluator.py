"""The valid plan that is closest to routes that the caller gives."""

import reprlib
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cmrta_ros.model import (
    DEFAULT_BALANCE,
    Allocation,
    InputError,
    InputWarning,
    Problem,
    Violation,
    checks,
)
from cmrta_ros.routing import features
from cmrta_ros.routing.evaluation.insertion import with_few_inserted
from cmrta_ros.routing.evaluation.repair import repair_routes
from cmrta_ros.routing.evaluation.route_check import RouteCheck
from cmrta_ros.routing.feasibility import feasible_subroute
from cmrta_ros.routing.given_routes import (
    STATION_KINDS,
    GivenRoutes,
    NamedRoutes,
    RoutesLike,
    precedence,
)
from cmrta_ros.routing.given_routes.node_routes import candidate_routes
from cmrta_ros.routing.given_routes.reader import format_names, quoted
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.postsolve import Postsolve
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.search.construction import complete_routes

_NO_PLACE = "the given routes have no valid place for it"


def evaluate(
    problem: Problem,
    routes: RoutesLike,
    *,
    complete: bool = False,
    balance: float = DEFAULT_BALANCE,
) -> Allocation:
    """Return the allocation in which each named robot visits the given stops, in order.

    A task that is on no route, or that would break a rule where it stands, is unassigned. Unknown
    names and ids, and repeated tasks, are ignored with an `InputWarning`. Locked tasks come first
    on their robots' routes, whether or not `routes` lists them.

    Args:
        routes: An `Allocation`, or a list of stops for each robot's name. A stop is the id of a
            task or else of a station, a `Visit`, or a visit's (kind, id). A delivery's id stands
            for its pickup and then for its drop-off, or for both if it is given only once.
        complete: Add the stations that the routes need, and insert each unassigned task where it
            suits `balance` best. No other task moves.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not {reprlib.repr(problem)}")
    features.check_features(problem, features.EVALUATION, "evaluate")
    given = GivenRoutes(problem, routes)
    presolved = Presolved(problem)
    instance, postsolve = presolved.instance, Postsolve(presolved)
    for message in (*given.warnings(), *_warnings(presolved, given.stops)):
        warnings.warn(message, InputWarning, stacklevel=2)
    candidates = candidate_routes(instance, given.stops)
    served = partial(_served_by_priority, instance)
    if complete:
        wanted = checks.number(balance, "balance", least=0, most=1)
        plans = (plan for each in candidates for plan in _completions(presolved, each, wanted))
        return postsolve.allocation(max(plans, key=served))
    repairs = [_repaired(presolved, each) for each in candidates]
    valid = max((kept for kept, _ in repairs), key=served)
    # A lock that was not given has its violation only in the routes that it was added to.
    dropped = repairs[-1][1] | next(why for kept, why in repairs if kept is valid)
    causes = {violation.id: violation for violation in precedence.dropoff_violations(given.stops)}
    causes |= {instance.tasks[task].id: violation for task, violation in dropped.items()}

    def why_left_out(task: str) -> str:
        if task in causes:
            return f"{_NO_PLACE}: for {causes[task]}"
        if task in given.unknown_robots:
            name = quoted(given.unknown_robots[task])
            return f"it was given to {name}, which is no robot of the problem"
        return _NO_PLACE

    return postsolve.allocation(valid, why_left_out=why_left_out)


def _repaired(presolved: Presolved, routes: Routes) -> tuple[Routes, dict[int, Violation]]:
    """Return the valid part of `routes`, and for each task that had to go the rule it broke."""
    if presolved.instance.is_order_dependent:
        return repair_routes(presolved.instance, presolved.problem.metric, routes)
    valid = _feasible_routes(presolved.instance, routes)
    return valid, dict(_plain_violations(presolved, routes, valid))


def _completions(presolved: Presolved, routes: Routes, balance: float) -> list[Routes]:
    """Return valid parts of `routes`, each with stations and the other tasks inserted."""
    instance = presolved.instance
    if not instance.is_order_dependent:
        valid = _feasible_routes(instance, routes)
        completed = with_few_inserted(instance, valid, balance)
        return [completed or complete_routes(instance, valid, balance)]
    # The kernel mends a route by adding stations, where a repair would drop tasks.
    mended = complete_routes(instance, routes, balance)
    given, kept = instance.task_routes(routes), instance.task_routes(mended)
    if all(set(tasks).issuperset(wanted) for tasks, wanted in zip(kept, given, strict=True)):
        return [mended]
    # Where that is not enough, it gives up the caller's stations, which a repair keeps.
    return [complete_routes(instance, _repaired(presolved, routes)[0], balance), mended]


def _served_by_priority(instance: Instance, routes: Routes) -> list[int]:
    """Return how many tasks `routes` serve at each priority level, from the highest down."""
    tasks = [task for route in instance.task_routes(routes) for task in route]
    levels = instance.priority_levels[tasks]
    counts: list[int] = np.bincount(levels, minlength=instance.priority_level_count).tolist()
    return counts


def _feasible_routes(instance: Instance, routes: Routes) -> Routes:
    return [feasible_subroute(instance, robot, route) for robot, route in enumerate(routes)]


def _plain_violations(
    presolved: Presolved, routes: Routes, valid: Routes
) -> Iterator[tuple[int, Violation]]:
    """Yield each task that the `valid` routes lack, with a rule that it would break there."""
    instance = presolved.instance
    for robot, (route, kept) in enumerate(zip(routes, valid, strict=True)):
        count = 0
        for task in route:
            if kept[count : count + 1] == [task]:
                count += 1
                continue
            trial = [*kept[:count], task]
            schedule = instance.schedule(robot, trial)
            check = RouteCheck(instance, presolved.problem.metric, robot, trial, schedule)
            for _, violation in check.violations()[:1]:
                # The instance's robot starts with what its locked tasks have left it.
                if instance.robots[robot].locked and violation.rule in ("capacity", "range"):
                    violation = replace(
                        violation, message=f"{violation.message} after locked tasks"
                    )
                yield task, violation


def _warnings(presolved: Presolved, routes: NamedRoutes) -> Iterator[str]:
    """Yield a message for each kind of stop that the problem has, but that will be ignored."""
    if repeated := [violation.id for violation in precedence.repeat_violations(routes)]:
        yield f"tasks that are given more than once count only once: {format_names(repeated)}"
    if misplaced := [v.id for v in precedence.lock_violations(presolved.problem.robots, routes)]:
        yield f"locked tasks stay first on their own robots' routes: {format_names(misplaced)}"
    usable = {station.id for station in presolved.instance.stations}
    useless = [
        id
        for robot in presolved.problem.robots
        for kind, id in routes[robot.name]
        if kind in STATION_KINDS and (id not in usable or (kind == "charge" and not robot.charges))
    ]
    if useless:
        yield f"stations are ignored where a robot cannot use them: {format_names(useless)}"
