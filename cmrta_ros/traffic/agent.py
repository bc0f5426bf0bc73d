"""What the planner knows of a robot besides its path."""

import math
from dataclasses import dataclass

from cmrta_ros.traffic.timed_path import Goal


@dataclass(slots=True)
class Agent:
    """One robot's goals, and how the search for a path through them stands.

    Attributes:
        goals: All that it has, in order. Its path leads through the first few.
        is_movable: It follows the paths that it is given. Otherwise its own is all held.
        is_obstacle: Its name is a description, and no robot's.
        is_uncoordinated: It keeps to no grants, so nobody knows where it is bound.
        keeps_its_place: With no goals, it comes back to where it stands if it is moved from there.
        is_returning: Its only goal is that place.
        is_urgent: Its delays count for much more than others'.
        is_outdated: Its path was made for other goals, or has been cut short.
        displaced_at: When it gave up the place where it is to stay, if it has yet to have it back.
        displacements: How often it has done so for others that were only making for their own.
        obstruction: What its last search for its first goal failed at, in words, or nothing.
        failures: How many searches in a row have not got through all the goals that they were for.
        retry_at: When the next may be made.
        yields_until: When it will be out of the way of an uncoordinated robot, and may try again.
        reviewed_at, reviewed_delay: When a better path was last sought, and the delay then left.
    """

    goals: tuple[Goal, ...] = ()
    is_movable: bool = False
    is_obstacle: bool = False
    is_uncoordinated: bool = False
    keeps_its_place: bool = False
    is_returning: bool = False
    is_urgent: bool = False
    is_outdated: bool = False
    displaced_at: float | None = None
    displacements: int = 0
    obstruction: str = ""
    failures: int = 0
    retry_at: float = -math.inf
    yields_until: float = -math.inf
    reviewed_at: float = -math.inf
    reviewed_delay: float = 0.0

    def mark_outdated(self) -> None:
        """Have a new path sought at once."""
        self.is_outdated, self.retry_at, self.failures = True, -math.inf, 0
        self.obstruction, self.yields_until = "", -math.inf
