"""A node that plays the operator and the robots, and hears all that an allocator says."""

import math
import os
import time
from collections import defaultdict

import cmrta_ros.msg as msg
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Header
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from support.processes import wait_until

RELIABLE = QoSProfile(depth=100)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)

_OUTPUTS = {
    "allocation": msg.Allocation,
    "pareto_front": msg.ParetoFront,
    "task_status": msg.TaskStatusArray,
    "task_events": msg.TaskEventArray,
    "fleet_status": msg.FleetStatus,
    "site_status": msg.SiteStatus,
    "markers": MarkerArray,
    "diagnostics": DiagnosticArray,
    "heartbeat": msg.Heartbeat,
    "waypoints": Path,
    "route": msg.Route,
    "grant": msg.Grant,
}
_REPEAT_SECONDS = 0.1


def pose(x, y, yaw=0.0):
    """Any numbers go, NaN too."""
    message = pose_to_message(Pose(0, 0, yaw))
    message.position.x, message.position.y = float(x), float(y)
    return message


def targets(points, frame="map"):
    return PoseArray(header=Header(frame_id=frame), poses=[pose(*point) for point in points])


def task(name, x, y, **fields):
    return msg.Task(id=name, pose=pose(x, y), **fields)


def tasks(*items):
    return msg.TaskArray(tasks=items)


def job(name, x=0, y=0, **fields):
    return msg.Job(id=name, pose=pose(x, y), **fields)


def jobs(*items):
    return msg.JobArray(jobs=items)


def robot_state(name, x, y, **fields):
    return msg.RobotState(name=name, pose=pose(x, y), **fields)


def odometry(x, y, yaw=0.0, frame="map"):
    message = Odometry(header=Header(frame_id=frame))
    message.pose.pose = pose(x, y, yaw)
    return message


def localisation(x, y, yaw=0.0, frame="map"):
    message = PoseWithCovarianceStamped(header=Header(frame_id=frame))
    message.pose.pose = pose(x, y, yaw)
    return message


def grid(cells, resolution=0.1):
    message = OccupancyGrid(header=Header(frame_id="map"), data=cells.ravel().tolist())
    message.info.height, message.info.width = cells.shape
    message.info.resolution = resolution
    return message


class Probe:
    """A context manager. It hears and repeats messages only while one of its waits is running."""

    def __init__(self, namespace=""):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(
            f"probe_{os.getpid()}", namespace=f"/{namespace.strip('/')}", context=self._context
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._publishers = {}
        self._clients = {}
        self._heard = defaultdict(list)
        self._repeated = {}
        self._repeated_at = 0.0
        for topic in ("diagnostics", "allocation", "task_status"):
            self.heard(topic)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    def heard(self, topic):
        """Every message of one of the allocator's topics, from the first call on."""
        if topic not in self._heard:
            kind = _OUTPUTS[topic.rpartition("/")[2]]
            qos = RELIABLE if topic in ("diagnostics", "heartbeat") else LATCHED
            self.node.create_subscription(kind, topic, self._heard[topic].append, qos)
        return self._heard[topic]

    def latest(self, topic):
        return next(reversed(self.heard(topic)), None)

    def awaited(self, topic):
        """Return the latest message, once there is one. Topics come in no fixed order."""
        return self.wait(lambda: self.latest(topic), f"a message on {topic}")

    def publish(self, topic, message, qos=LATCHED):
        """Latched by default, so that it arrives however late the allocator is discovered."""
        self.publisher(topic, type(message), qos).publish(message)

    def publisher(self, topic, kind, qos=LATCHED):
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(kind, topic, qos)
        return self._publishers[topic]

    def repeat(self, topic, message, qos=BEST_EFFORT):
        """Publish ten times a second, in place of what that robot or topic repeated before."""
        self._repeated[topic, getattr(message, "name", "")] = (message, qos)

    def stop_repeating(self, topic, name=""):
        del self._repeated[topic, name]

    def place(self, robot, x, y):
        self.repeat(f"{robot}/odom", odometry(x, y))

    def move(self, robot, x, y):
        """Place a robot, and wait until the allocator knows."""
        self.place(robot, x, y)
        self.wait_until_said(f"place={x:.2f}, {y:.2f}")

    def spin(self):
        if time.monotonic() - self._repeated_at > _REPEAT_SECONDS:
            self._repeated_at = time.monotonic()
            for (topic, _), (message, qos) in self._repeated.items():
                self.publish(topic, message, qos)
        self._executor.spin_once(timeout_sec=0.02)

    def wait(self, condition, what):
        return wait_until(condition, what, pause=self.spin)

    def wait_for_turns(self, count=2):
        """Sit out `count` rounds of diagnostics, to show what the allocator does not do."""
        enough = len(self.heard("diagnostics")) + count
        self.wait(lambda: len(self.heard("diagnostics")) >= enough, "more diagnostics")

    def said(self):
        """The latest diagnostics as one text."""
        latest = self.latest("diagnostics")
        return "\n".join(
            " ".join([f"{s.name}: {s.message}", *(f"{v.key}={v.value}" for v in s.values)])
            for s in (latest.status if latest else ())
        )

    def wait_until_said(self, *words):
        self.wait(lambda: all(word in self.said() for word in words), f"{words} in diagnostics")

    def path(self, robot):
        """The positions of a robot's latest waypoints, or None before the first."""
        latest = self.latest(f"{robot}/waypoints")
        return latest and [(p.pose.position.x, p.pose.position.y) for p in latest.poses]

    def wait_for_path(self, robot, points):
        def matches():
            path = self.path(robot)
            is_as_long = path is not None and len(path) == len(points)
            return is_as_long and all(math.dist(*p) < 1e-6 for p in zip(path, points, strict=True))

        try:
            self.wait(matches, f"{robot} to get the path {points}")
        except AssertionError as error:
            raise AssertionError(f"{error}; it has {self.path(robot)}\n{self.said()}") from None

    def statuses(self):
        latest = self.latest("task_status")
        return {status.id: status for status in latest.tasks} if latest else {}

    def wait_for_states(self, **wanted):
        def matches():
            states = {name: status.state for name, status in self.statuses().items()}
            return wanted.items() <= states.items()

        self.wait(matches, f"the states {wanted}")

    def events(self):
        return [event for message in self.heard("task_events") for event in message.events]

    def wait_for_robot(self, name, **wanted):
        """Return a robot's part of `fleet_status`, once its fields have these values."""

        def matching():
            robots = (self.latest("fleet_status") or msg.FleetStatus()).robots
            fields = {"name": name, **wanted}.items()
            return [r for r in robots if all(getattr(r, key) == value for key, value in fields)]

        return self.wait(matching, f"robot {name} with {wanted} in fleet_status")[0]

    def result_of(self, future, what):
        self.wait(future.done, what)
        return future.result()

    def call(self, service, kind=Trigger, **fields):
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        client = self._clients[service]
        self.wait(client.service_is_ready, f"the service {service}")
        return self.result_of(client.call_async(kind.Request(**fields)), f"{service} to answer")

    def try_parameters(self, values):
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        service = "allocator/set_parameters_atomically"
        return self.call(service, SetParametersAtomically, parameters=parameters).result

    def set_parameters(self, values):
        result = self.try_parameters(values)
        assert result.successful, result.reason
