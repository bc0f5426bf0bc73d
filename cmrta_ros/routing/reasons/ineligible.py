"""Which robots are eligible for a task, in words, and why none is."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from cmrta_ros.model import Point, Robot, Task
from cmrta_ros.routing.reasons.wording import listed, some_starts


@dataclass(frozen=True)
class EligibilityRules:
    """What decides which robots are eligible for `task`. Tasks that share it compare equal."""

    requires: frozenset[str]
    names: tuple[Collection[str], Collection[str]]
    task: Task = field(compare=False)

    @classmethod
    def of(cls, task: Task) -> "EligibilityRules":
        return cls(frozenset(task.requires), (task.robots, task.excluded_robots), task)

    @property
    def who(self) -> str:
        """The noun for a robot that the rules admit."""
        return f"{self._noun} with {listed(self.requires)}" if self.requires else self._noun

    @property
    def _noun(self) -> str:
        return "permitted robot" if any(self.names) else "robot"

    def admit(self, robot: Robot) -> bool:
        return self.task.admits(robot.name, robot.capabilities)

    def why_none_is_admitted(self, robots: Sequence[Robot], stranded: Mapping[str, str]) -> str:
        """Return the reason, if the rules admit none of `robots` but `stranded` ones."""
        needs, who = self.requires, self._noun
        robots = [robot for robot in robots if self.task.permits(robot.name)]
        if not robots:
            return "every robot is among its excluded_robots"
        for robot in robots:
            if needs.issubset(robot.capabilities):
                return (
                    "no robot that could serve it can drive: "
                    f"{robot.name} stays put, because {stranded[robot.name]}"
                )
        missing = needs.difference(*(robot.capabilities for robot in robots))
        if missing:
            return f"it requires {listed(missing)}, which no {who} has among its capabilities"
        return f"it requires {listed(needs)}, and no one {who} has all of these capabilities"


@dataclass(frozen=True)
class EligibleRobots:
    """What a reason says of the robots that are eligible for a task, and can drive.

    Attributes:
        who: The noun for one of them.
        starts: The starts of some of them.
        max_capacity: The largest of their capacities.
    """

    who: str
    starts: Sequence[Point]
    max_capacity: float

    @classmethod
    def of(cls, robots: Sequence[Robot], rules: EligibilityRules) -> "EligibleRobots":
        return cls(rules.who, some_starts(robots), max(robot.capacity for robot in robots))
