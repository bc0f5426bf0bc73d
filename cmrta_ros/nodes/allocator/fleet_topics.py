"""The allocator's side of the protocol: states and progress in; routes, grants, heartbeats out."""

import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.mission import Mission, MissionView, commands
from cmrta_ros.mission import events as mission_events
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.heartbeat_thread import HeartbeatThread
from cmrta_ros.nodes.allocator.parameters import AllocatorParameters
from cmrta_ros.nodes.allocator.pose_relay import PoseRelay
from cmrta_ros.nodes.allocator.route_publisher import RoutePublisher
from cmrta_ros.nodes.allocator.settings import FLEET, robot_group
from cmrta_ros.nodes.allocator.topic_names import check_robot_topics
from cmrta_ros.nodes.common.conversions.grant import progress_from_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.rejection import alert_if_rejected
from cmrta_ros.protocol import Grant, Heartbeat, RouteOrder, check_robot_name

# Seconds' worth of a large fleet's states.
_QUEUE_DEPTH = 2000
# The orders of tens of thousands of tasks take seconds to send, and so go out over several turns.
_SECONDS_OF_SENDING = 0.05
# A robot drives on without an order that has no news, so those hold a turn up for less.
_SECONDS_OF_REPEATING = 0.01


class FleetTopics:
    """Keeps the topics and parameters of each robot that the mission knows.

    A robot's parameters reach the mission before its first tick with that robot, so that no plan
    is made without its range or capacity.
    """

    def __init__(
        self, context: NodeContext, mission: Mission, parameters: AllocatorParameters
    ) -> None:
        self._context = context
        self._mission = mission
        self._parameters = parameters
        self._routes: dict[str, RoutePublisher] = {}
        self._poses: dict[str, PoseRelay] = {}
        self._has_newcomer = False
        self._heartbeats = HeartbeatThread(context)
        self._unsent_waypoints: dict[str, RouteOrder] = {}
        self._unsent_routes: dict[str, RouteOrder] = {}
        self._unsent_repeats: dict[str, RouteOrder] = {}
        self._sends_until = 0.0
        subscribe = partial(
            context.subscriptions.subscribe, depth=_QUEUE_DEPTH, is_stream=True, latest_wins=False
        )
        # In this order, so that a robot's state is read before the progress that was sent with it.
        subscribe(msg.RobotState, "robot_states", self._on_state)
        subscribe(msg.GrantProgress, "grant_progress", self._on_progress)

    @property
    def is_sending(self) -> bool:
        """Whether some orders with news wait for the next call of `handle`."""
        return bool(self._unsent_routes)

    def close(self) -> None:
        self._heartbeats.close()

    def configure(self, changed: Collection[str]) -> None:
        """Pass on the list of robots, and each one's parameters. `changed` have just been set."""
        with alert_if_rejected(self._context.alerts, "robots"):
            self._mission.apply(commands.ListRobots(self._parameters.get(FLEET).robots))
        self._has_newcomer |= "robots" in changed
        for robot in self._mission.view().robots:
            fields = robot_group(robot).fields
            renewed = {fields[name].name for name in changed if name in fields}
            if renewed or "robots" in changed or robot not in self._routes:
                self._configure_robot(robot, renewed)

    def handle(self, events: Sequence[mission_events.Event]) -> None:
        """Open and close robots' topics, and send the grants and the news of one tick."""
        self._has_newcomer = False
        for event in events:
            match event:
                case mission_events.RobotAdded(robot):
                    self._add_robot(robot)
                case mission_events.RobotForgotten(robot):
                    self._remove_robot(robot)
                case RouteOrder():
                    self._queue(event)
        header = self._context.header()
        # First, since a robot that is under way brakes if its grant is late.
        for event in events:
            if isinstance(event, Grant):
                self._routes[event.robot].publish_grant(event, header)
        self._sends_until = time.thread_time() + _SECONDS_OF_SENDING
        # Routes take much longer to build, and no robot that reads waypoints should wait for them.
        self._send(self._unsent_waypoints, RoutePublisher.publish_waypoints)
        self._send(self._unsent_routes, RoutePublisher.publish_route)

    def finish_tick(self, events: Sequence[mission_events.Event]) -> None:
        """Send the orders that have no news, and the heartbeat. Call it after each `handle`."""
        self._sends_until = time.thread_time() + _SECONDS_OF_REPEATING
        self._send(self._unsent_repeats, RoutePublisher.publish_route)
        for event in events:
            if isinstance(event, Heartbeat):
                # An order without news leaves the last one current, so its robot need not wait.
                sent = {robot: self._routes[robot].sent_revision for robot in self._unsent_repeats}
                self._heartbeats.send(replace(event, revisions={**event.revisions, **sent}))

    def update(self, view: MissionView) -> None:
        """Read the pose topics of just those robots that need it. `view` follows a tick."""
        for robot, relay in self._poses.items():
            relay.update(view.robots[robot])

    def _queue(self, order: RouteOrder) -> None:
        """Put an order in place of any that waits for its robot."""
        robot = order.robot
        self._unsent_waypoints[robot] = order
        if robot in self._unsent_routes or self._routes[robot].has_news(order):
            self._unsent_routes[robot] = order
            self._unsent_repeats.pop(robot, None)
        else:
            self._unsent_repeats[robot] = order

    def _send(
        self,
        unsent: dict[str, RouteOrder],
        publish: Callable[[RoutePublisher, RouteOrder, Header], None],
    ) -> None:
        header = self._context.header() if unsent else None
        while unsent and time.thread_time() < self._sends_until:
            robot = next(iter(unsent))
            publish(self._routes[robot], unsent.pop(robot), header)

    def _add_robot(self, robot: str) -> None:
        # One that was forgotten and came back within a tick has just lost its parameters.
        self._parameters.robot_settings(robot)
        self._routes[robot] = RoutePublisher(self._context.node, robot, self._context.frame)
        self._poses[robot] = PoseRelay(self._context, self._mission, robot)

    def _remove_robot(self, robot: str) -> None:
        for unsent in (self._unsent_waypoints, self._unsent_routes, self._unsent_repeats):
            unsent.pop(robot, None)
        self._routes.pop(robot).close()
        self._poses.pop(robot).close()
        self._parameters.forget_robot(robot)

    def _configure_robot(self, robot: str, renewed: Collection[str] = ()) -> None:
        settings = self._parameters.robot_settings(robot)
        profile, start = settings.profile(), settings.start_pose()
        self._mission.apply(commands.ConfigureRobot(robot, profile, start, renewed))

    def _on_state(self, message: msg.RobotState) -> None:
        context, robot = self._context, message.name
        if not self._is_legal_name(robot, "robot_states"):
            return
        with alert_if_rejected(context.alerts, f"robot_states of {robot}"):
            check_frame(message.header.frame_id, context.frame)
            if is_new := robot not in self._routes:
                check_robot_topics(context.node, robot)
            self._mission.apply(robot_state_from_message(message))
            # A newcomer may have displaced any other robot, which is then new again too.
            self._has_newcomer |= is_new
            if self._has_newcomer:
                self._configure_robot(robot)

    def _on_progress(self, message: msg.GrantProgress) -> None:
        if self._is_legal_name(message.robot, "grant_progress"):
            with alert_if_rejected(self._context.alerts, f"grant_progress of {message.robot}"):
                check_frame(message.header.frame_id, self._context.frame)
                self._mission.apply(progress_from_message(message))

    def _is_legal_name(self, robot: str, topic: str) -> bool:
        """Return whether a message names a possible robot, and raise an alert if not."""
        try:
            check_robot_name(robot)
        except InputError as error:
            self._context.alerts.set(f"{topic} of {robot[:100]!r}", str(error))
            return False
        return True
