"""Which of the allocator's grants to accept, and what they add up to."""

import math
from itertools import pairwise

from cmrta_ros.following.grants.stretch import Stretch
from cmrta_ros.model import Point
from cmrta_ros.protocol import Grant

# Metres between points. No roadmap has longer edges, and sampling one could use up the memory.
_MAX_EDGE = 50.0


class GrantState:
    """One robot's view of its grants. It drops late, repeated and superseded ones.

    Attributes:
        session, revision, uncoordinated: Those of the latest grant that was accepted.
        epoch: The session and the epoch of the latest recall that the robot has stopped for.
        recall: Those of a later one, if there is one.
        stretch: All that has been granted in `epoch`, if anything.
        goal: As in the latest grant of `epoch`.
    """

    def __init__(self) -> None:
        self.session = self.revision = 0
        self.uncoordinated: tuple[str, ...] = ()
        self.epoch = (0, 0)
        self.recall: tuple[int, int] | None = None
        self.stretch: Stretch | None = None
        self.goal: Point | None = None

    @property
    def passed(self) -> int:
        """As in `GrantProgress`."""
        return self.stretch.reached.number if self.stretch else 0

    def receive(self, grant: Grant) -> bool:
        """Take in `grant` and return True, unless it is old or does not join on to the stretch."""
        if grant.session == self.session and grant.revision <= self.revision:
            return False
        epoch = grant.session, grant.epoch
        if grant.points:
            known = self.stretch.end.number + 1 if self.stretch else 0
            if self.recall or epoch != self.epoch or not 0 <= grant.first <= known:
                return False
            stretch = self.stretch or Stretch(grant.points[0])
            added = grant.points[max(known, 1) - grant.first :]
            if any(math.dist(*ends) > _MAX_EDGE for ends in pairwise([stretch.end.point, *added])):
                return False
            self.stretch = stretch
            stretch.extend(added)
            self.goal = grant.goal
        elif epoch != self.epoch:
            self.recall = epoch
        self.session, self.revision = grant.session, grant.revision
        self.uncoordinated = grant.uncoordinated
        return True

    def confirm_recall(self) -> None:
        """Begin the epoch of `recall`, for a robot that stands."""
        if self.recall:
            self.epoch, self.recall = self.recall, None
            self.stretch = self.goal = None
