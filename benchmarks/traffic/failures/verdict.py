"""Holding a mission to the guarantee."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from benchmarks.traffic.failures.mission import MissionRun
from benchmarks.traffic.failures.scenarios import FailureCase
from benchmarks.traffic.floors import RADIUS, floor_named
from benchmarks.traffic.referee import Referee
from cmrta_ros.model import Point, Task
from cmrta_ros.sim.headless import TaskResult
from cmrta_ros.sim.random_problem import PLANNING_RADIUS

# Metres from its grant at which a part of a robot may be: its radius, and a margin of 0.1 m.
_REACH = RADIUS + 0.1
# Metres from each point of a dead robot's grant. The 0.15 m are for the gaps between those points.
HELD_DISTANCE = 2 * _REACH + 0.15


@dataclass
class Verdict:
    """What the referee saw in one mission.

    Attributes:
        findings: Each kind of broken promise, with its first case in words.
        counts: How often each kind of thing happened.
        least_gap: The least metres between two robots.
        seconds: The processor time that it took.
    """

    findings: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    least_gap: float = math.inf
    seconds: float = 0.0


def judge(case: FailureCase, run: MissionRun) -> Verdict:
    return _Judge(case, run).verdict()


class _Judge:
    def __init__(self, case: FailureCase, run: MissionRun) -> None:
        self._case, self._result, self._problem = case, run.result, case.scenario.problem
        grid = floor_named(case.floor).map
        self._referee = Referee(grid, run.result.trace, RADIUS, case.areas)
        self._living = [robot.name for robot in self._problem.robots if robot.name != case.dead]
        self._body = self._referee.position(case.dead)
        self._held = (self._body, *run.held)
        self._findings: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def verdict(self) -> Verdict:
        referee, result = self._referee, self._result
        for contact in referee.robot_contacts():
            self._find("contact between robots", str(contact))
        for contact in referee.wall_contacts():
            self._find("contact with a wall", str(contact))
        for breach in referee.broken_rules():
            self._find("zone's rule broken", breach)
        if result.ending != "finished":
            self._find("deadlock", f"the run was {result.ending} at {result.duration:g} s")
        for task, outcome in zip(self._problem.tasks, result.tasks, strict=True):
            self._judge_task(task, outcome)
        self._count_conditions()
        return Verdict(self._findings, dict(self._counts), referee.least_robot_gap)

    def _judge_task(self, task: Task, outcome: TaskResult) -> None:
        if outcome.done:
            self._counts["tasks done"] += 1
            place = (task.dropoff or task).position
            if not self._referee.was_at(outcome.robot, place, outcome.done[-1]):
                self._find("task done from afar", f"{task.id}, by {outcome.robot}")
            return
        words = f"{task.id} is {outcome.state}: {outcome.reason}"
        if outcome.carrier == self._case.dead:
            self._counts["tasks left: on board the dead robot"] += 1
        elif not outcome.carrier and self._is_fleet_full_for(task):
            self._counts["tasks left: every robot is full of a load that is cut off"] += 1
        elif self._is_reachable(task, outcome, self._held, HELD_DISTANCE, _REACH):
            self._find("reachable task not done", words)
            return
        elif self._is_reachable(task, outcome, (self._body,), 2 * RADIUS, RADIUS):
            self._counts["tasks left: reachable past the body, but not past its held space"] += 1
        else:
            self._counts["tasks left: cut off by the body"] += 1
        if not re.search(rf"\b{self._case.dead}\b", outcome.reason):
            self._find("blocker not named", words)
        if outcome.failures:
            self._find("attempts spent on a task that is cut off", words)

    def _is_fleet_full_for(self, task: Task) -> bool:
        """Return whether the living robots that are big enough for its load have no room for it."""
        living = [robot for robot in self._problem.robots if robot.name in self._living]
        return any(r.capacity >= task.load for r in living) and not self._with_room_for(task)

    def _with_room_for(self, task: Task) -> list[str]:
        """Return the living robots that could take its load, beside those that they are left with.

        A load that is left although it could be put down is a finding of its own.
        """
        room = {robot.name: robot.capacity for robot in self._problem.robots}
        for each, outcome in zip(self._problem.tasks, self._result.tasks, strict=True):
            if outcome.carrier and not outcome.done:
                room[outcome.carrier] -= each.load
        return [robot for robot in self._living if room[robot] >= task.load]

    def _is_reachable(
        self,
        task: Task,
        outcome: TaskResult,
        avoided: tuple[Point, ...],
        distance: float,
        reach: float,
    ) -> bool:
        """Return whether a living robot could get to all that the task still needs."""
        places = [] if outcome.carrier else [task.position]
        if task.dropoff:
            places.append(task.dropoff.position)
        elif task.load:
            places += [each.position for each in self._problem.stations if each.kind == "unload"]
        return self._referee.can_reach(
            [outcome.carrier] if outcome.carrier else self._with_room_for(task),
            places,
            wall_clearance=PLANNING_RADIUS,
            avoided=avoided,
            distance=distance,
            reach=reach,
        )

    def _count_conditions(self) -> None:
        problem, result, position = self._problem, self._result, self._referee.position
        died = next(robot.died for robot in result.robots if robot.name == self._case.dead)
        visits = Counter(visit.kind for robot in result.robots for visit in robot.visits)
        stalls = [fault for fault in self._case.scenario.faults if fault.kind == "stall"]

        def was_driving(robot: str, time: float) -> bool:
            return position(robot, time - 0.5) != position(robot, time)

        self._counts.update(
            {
                "robots": len(problem.robots),
                "missions with over 30 robots": int(len(problem.robots) > 30),
                "missions with zones": int(bool(self._case.areas)),
                "robots that died while driving": int(was_driving(self._case.dead, died or 0.0)),
                "stalls while driving": sum(was_driving(s.robot, s.at) for s in stalls),
                "waits for another robot": len(result.waits),
                "loads delivered": visits["dropoff"],
                "charges": visits["charge"],
                "unloadings": visits["unload"],
                "simulated seconds": round(result.duration),
            }
        )

    def _find(self, kind: str, words: str) -> None:
        self._findings.setdefault(kind, words)
