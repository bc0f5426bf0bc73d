"""What surrounds a follower in a test: a base, action servers and a scripted allocator."""

import itertools
import math
import os
import time
from contextlib import ExitStack

import rclpy
from geometry_msgs.msg import Point, Twist
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from cmrta_ros import msg
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.sim.headless.body import Body
from support.processes import NodeProcess, keep_ros_on_this_host, wait_until

_counter = itertools.count()


class World(ExitStack):
    """One node in a namespace of its own, and the processes that it has started."""

    def __init__(self, namespace=None, *, discovery="LOCALHOST"):
        super().__init__()
        keep_ros_on_this_host()
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = discovery
        self.namespace = namespace or f"/world{next(_counter)}"
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        self.callback(context.try_shutdown)
        self.node = rclpy.create_node("world", namespace=self.namespace, context=context)
        self.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)

    def until(self, condition, what):
        return wait_until(condition, what, pause=lambda: self._executor.spin_once(timeout_sec=0.02))

    def listen(self, kind, topic, qos=100):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def repeat(self, kind, topic, make, *, period=0.05):
        """Publish `make()` over and over, unless it is None."""
        publisher = self.node.create_publisher(kind, topic, 10)
        return self.node.create_timer(period, lambda: (m := make()) and publisher.publish(m))

    def latch(self, topic, message):
        self.node.create_publisher(type(message), topic, LATCHED).publish(message)

    def set_parameters(self, node, **values):
        """Return whether each value was taken."""
        client = self.node.create_client(SetParameters, f"{node}/set_parameters")
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        self.until(client.service_is_ready, "the parameter service")
        answer = client.call_async(SetParameters.Request(parameters=parameters))
        self.until(answer.done, "the answer")
        return [result.successful for result in answer.result().results]

    def start(self, executable, below="", prefix=(), **parameters):
        process = NodeProcess(
            f"cmrta_ros.nodes.{executable}",
            namespace=f"{self.namespace}/{below}",
            parameters=parameters,
            prefix=prefix,
        )
        return self.enter_context(process)


class Base(Body):
    """Takes `cmd_vel` and gives `odom`. Like a real one, it stops when the commands do."""

    def __init__(self, node, robot, pose, *, frame="map", kind=Twist):
        super().__init__(pose)
        self.is_silent = False
        self.commands = []
        self._node, self._frame = node, frame
        self._commanded = time.monotonic()
        self._publisher = node.create_publisher(Odometry, f"{robot}/odom", 10)
        node.create_subscription(kind, f"{robot}/cmd_vel", self._take, 1)
        node.create_timer(0.05, self._tick)

    def _take(self, message):
        twist = getattr(message, "twist", message)
        self.commands.append(message)
        self.command(Velocity(twist.linear.x, twist.angular.z))
        self._commanded = time.monotonic()

    def _tick(self):
        # On a busy machine the base slows down with everything else, and so keeps its track.
        if time.monotonic() - self._commanded > 0.15:
            self.command(STANDSTILL)
        self.move(0.05)
        odometry = Odometry()
        odometry.header.frame_id = self._frame
        odometry.header.stamp = self._node.get_clock().now().to_msg()
        odometry.pose.pose = pose_to_message(self.pose)
        if not self.is_silent:
            self._publisher.publish(odometry)

    def is_at(self, x, y):
        return math.dist(self.pose.position, (x, y)) < 0.2


class HeldGoals:
    """An action server that keeps each goal open until the test ends it.

    Like Nav2, it rejects goals while it is not active, and aborts one that a new one preempts.
    """

    def __init__(self, node, kind, name, *, active=True):
        self.active = active
        self.rejected = 0
        self.goals = []
        self._kind = kind
        self._endings = {}
        self.server = ActionServer(
            node,
            kind,
            name,
            self._execute,
            goal_callback=self._consider,
            handle_accepted_callback=self._accept,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def end(self, how, goal=None, **result):
        """`how` is "succeed", "abort" or "canceled"."""
        goal = goal or self.goals[-1]
        self._endings[id(goal)] = (how, result)
        goal.execute()

    def _consider(self, _):
        self.rejected += not self.active
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    def _accept(self, goal):
        if self.goals and id(self.goals[-1]) not in self._endings:
            self.end("abort")
        self.goals.append(goal)

    def _execute(self, goal):
        how, result = self._endings[id(goal)]
        getattr(goal, how)()
        return self._kind.Result(**result)


class ScriptedAllocator:
    """Sends robots the routes that the test dictates, and collects the first one's states."""

    def __init__(self, world, *robots):
        self._world, self._robot = world, robots[0]
        self._revisions = dict.fromkeys(robots, 0)
        self._sequence = itertools.count(1)
        self._routes = {
            r: world.node.create_publisher(msg.Route, f"{r}/route", LATCHED) for r in robots
        }
        self.states = world.listen(msg.RobotState, "robot_states")
        world.repeat(msg.Heartbeat, "heartbeat", self._heartbeat, period=0.1)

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

        return self._world.until(latest, what)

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
