"""An allocator for a follower's tests, which sends the routes that they dictate."""

import itertools

from geometry_msgs.msg import Point

from cmrta_ros import msg
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED


class ScriptedAllocator:
    """Sends robots the routes that the test dictates, and collects the first one's states."""

    def __init__(self, ros, *robots):
        self._ros, self._robot = ros, robots[0]
        self._revisions = dict.fromkeys(robots, 0)
        self._sequence = itertools.count(1)
        self._routes = {
            r: ros.node.create_publisher(msg.Route, f"{r}/route", LATCHED) for r in robots
        }
        self.states = ros.listen(msg.RobotState, "robot_states")
        ros.repeat(msg.Heartbeat, "heartbeat", self._heartbeat, period=0.1)

    def send(self, *stops, robot=None, **fields):
        robot = robot or self._robot
        self._revisions[robot] += 1
        route = msg.Route(session=1, revision=self._revisions[robot], stops=stops, **fields)
        self._routes[robot].publish(route)

    def state(self, condition=lambda _: True, what="a state"):
        """Wait until the robot's latest state meets `condition`."""

        def latest():
            states = (state for state in reversed(self.states) if state.name == self._robot)
            state = next(states, None)
            return state if state and condition(state) else None

        return self._ros.until(latest, what)

    def reports(self, count):
        return self.state(lambda state: len(state.reports) >= count, f"{count} reports").reports

    def _heartbeat(self):
        return msg.Heartbeat(
            session=1,
            sequence=next(self._sequence),
            timeout=30.0,
            robots=list(self._revisions),
            revisions=list(self._revisions.values()),
        )


def stop(ticket, *corners, yaw=0.0, **task):
    return msg.RouteStop(
        task=msg.Task(id=f"task{ticket}", **task),
        ticket=ticket,
        pose=pose_to_message(Pose(*corners[-1], yaw)),
        leg=[Point(x=float(x), y=float(y)) for x, y in corners],
    )
