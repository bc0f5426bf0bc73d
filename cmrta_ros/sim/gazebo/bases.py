"""What a real base does by itself and Gazebo's does not, whichever bridge is in use."""

from functools import partial

from geometry_msgs.msg import TransformStamped, Twist
from rclpy.node import Node

from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions
from cmrta_ros.sim.gazebo.robot import BASE, BASE_HEIGHT, FOOT, LIDAR, LIDAR_ABOVE_BASE
from cmrta_ros.sim.ros.options import DemoOptions

# Simulated seconds. Gazebo would keep the last command of a dead follower for ever.
COMMAND_TIMEOUT = 0.35


class Bases:
    """Gives each robot a command timeout and, for Nav2, its static transforms."""

    def __init__(self, node: Node, inputs: Subscriptions, options: DemoOptions) -> None:
        names = [robot.name for robot in options.problem.robots]
        self._just_moved: set[str] = set()
        self._moved_at: dict[str, float] = {}
        self._brakes = {name: node.create_publisher(Twist, f"{name}/cmd_vel", 1) for name in names}
        for name in names:
            inputs.subscribe(
                Twist, f"{name}/cmd_vel", partial(self._on_command, name), is_stream=True
            )
            if options.driver == "nav2":
                _publish_fixed_frames(node, name)

    def stop_timed_out(self, now: float) -> None:
        """Stop each robot whose last command is too old. Call it after each delivery."""
        # A command that has just come is fresh, however long this process was held up.
        self._moved_at |= dict.fromkeys(self._just_moved, now)
        self._just_moved.clear()
        for robot in [r for r, when in self._moved_at.items() if now - when > COMMAND_TIMEOUT]:
            self._brakes[robot].publish(Twist())
            del self._moved_at[robot]

    def _on_command(self, robot: str, command: Twist) -> None:
        if command.linear.x or command.angular.z:
            self._just_moved.add(robot)


def _publish_fixed_frames(node: Node, robot: str) -> None:
    # Only robots with Nav2 need TF.
    from tf2_msgs.msg import TFMessage

    message = TFMessage()
    for parent, child, height in ((FOOT, BASE, BASE_HEIGHT), (BASE, LIDAR, LIDAR_ABOVE_BASE)):
        transform = TransformStamped(child_frame_id=child)
        transform.header.frame_id = parent
        transform.transform.translation.z = height
        message.transforms.append(transform)
    node.create_publisher(TFMessage, f"{robot}/tf_static", LATCHED).publish(message)
