"""A robot that speaks the protocol as the first release's follower did."""

import itertools

from cmrta_ros import msg
from cmrta_ros.nodes.common.subscriptions import LATCHED
from support.probe import pose


class ReleasedFollower:
    """Jumps to each stop. It does tasks at once, and parks at a stop of any other kind.

    Attributes:
        routes: All that it has been sent.
    """

    def __init__(self, ros, name, x, y):
        self.routes = ros.listen(msg.Route, f"{name}/route", LATCHED)
        self._name = name
        self._pose = pose(x, y)
        self._reports = {}
        self._sequence = itertools.count(1)
        ros.repeat(msg.RobotState, "robot_states", self._step, period=0.2)

    def _step(self):
        route = self.routes[-1] if self.routes else msg.Route()
        self._reports = {t: r for t, r in self._reports.items() if t not in route.acknowledged}
        stop = next((stop for stop in route.stops if stop.ticket not in self._reports), None)
        if stop and not stop.held:
            self._pose = stop.pose
            if stop.kind == "task":
                self._reports[stop.ticket] = msg.TaskReport(
                    task_id=stop.task.id, ticket=stop.ticket
                )
        return msg.RobotState(
            name=self._name,
            pose=self._pose,
            follows_route=True,
            session=1,
            sequence=next(self._sequence),
            route_session=route.session,
            route_revision=route.revision,
            reports=list(self._reports.values()),
        )
