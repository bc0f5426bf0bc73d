"""The routing problem of a request: who may serve what, and what is locked."""

from collections.abc import Sequence
from dataclasses import replace

from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.model import Allocation, Problem, Robot, Task, Unassigned
from cmrta_ros.model.limits import MAX_MAGNITUDE


def build_problem(
    request: PlanRequest, robots: Sequence[Robot]
) -> tuple[Problem, tuple[Unassigned, ...]]:
    """Return the problem to solve, and the tasks that it lacks as none of its robots is permitted.

    Args:
        robots: One for each snapshot of the request, in its place.
    """
    present = frozenset(robot.name for robot in robots)
    tasks = {}
    for task_id, job in request.jobs.items():
        task = with_stop_time(job.task, request.settings.stop_time)
        if permitted := _restrict(task, present, request.tried_by.get(task_id, frozenset())):
            tasks[task_id] = permitted
    locked_robots = []
    for snapshot, robot in zip(request.robots, robots, strict=True):
        if snapshot.work_left is not None:
            task = request.jobs[snapshot.task_ids[0]].task
            tasks[task.id] = _work_in_progress(task, robot, snapshot.work_left)
        locked = _locked_tasks(snapshot, tasks)
        locked_robots.append(replace(robot, locked=locked) if locked else robot)
    problem = Problem(
        locked_robots,
        list(tasks.values()),
        metric=request.metric,
        use_all_robots=request.settings.use_all_robots,
    )
    withheld = (job.task for task_id, job in request.jobs.items() if task_id not in tasks)
    return problem, tuple(Unassigned(task.id, _why_withheld(task)) for task in withheld)


def with_stop_time(task: Task, seconds: float) -> Task:
    """Return the task with `seconds` for braking and turning added to its service time."""
    if not seconds:
        return task
    return replace(task, service_time=min(task.service_time + seconds, MAX_MAGNITUDE))


def without_broken_locks(problem: Problem, plan: Allocation) -> Problem:
    """Return the problem without the locks that `plan` could not keep, or itself if it kept all.

    That frees the tasks for other robots, where the solver would leave them unassigned.
    """
    broken = {left.task for left in plan.unassigned}
    if all(broken.isdisjoint(robot.locked) for robot in problem.robots):
        return problem
    robots = [
        replace(robot, locked=[task for task in robot.locked if task not in broken])
        for robot in problem.robots
    ]
    return replace(problem, robots=robots)


def _restrict(task: Task, present: frozenset[str], tried_by: frozenset[str]) -> Task | None:
    """Return the task as it applies to the `present` robots, of which it excludes `tried_by`.

    Returns None if it permits none of them.
    """
    if not (task.robots or task.excluded_robots or tried_by):
        return task
    excluded = present & tried_by.union(task.excluded_robots)
    permitted = present.intersection(task.robots or present) - excluded
    if not permitted:
        return None
    return replace(task, robots=permitted if task.robots else (), excluded_robots=excluded)


def _work_in_progress(task: Task, robot: Robot, seconds_left: float) -> Task:
    """Return what is left of a task that `robot` is working at, in a form that no rule can refuse.

    It is where the robot stands, which may be a little off its target. A locked task there is kept
    even by a robot that has no range left or cannot drive.
    """
    load = min(task.load, robot.capacity)
    return Task(task.id, robot.x, robot.y, service_time=seconds_left, load=load)


def _locked_tasks(snapshot: RobotSnapshot, tasks: dict[str, Task]) -> list[str]:
    first = snapshot.task_ids[: snapshot.locked_count]
    return [task for task in first if task in tasks and tasks[task].permits(snapshot.robot.name)]


def _why_withheld(task: Task) -> str:
    if task.robots:
        names = " or ".join(repr(name) for name in sorted(task.robots))
        return f"it waits for the robot {names}, as no other may serve it"
    return "it waits for a robot that is not excluded from it"
