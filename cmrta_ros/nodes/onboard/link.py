"""What a follower hears from the allocator, and what it tells it."""

from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node

from cmrta_ros import msg
from cmrta_ros.following import Follower
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.allocating.incoming import job_of
from cmrta_ros.nodes.extras import odometer_extras, odometer_limit_of
from cmrta_ros.nodes.geometry import check_frame, pose_from_message, pose_to_message
from cmrta_ros.nodes.inbox import Inbox
from cmrta_ros.protocol import Heartbeat, RobotProfile, RouteOrder, Stop, TaskReport

_FAREWELL_SECONDS = 1.0


class AllocatorLink:
    """Joins one `Follower` to the allocator in `namespace`.

    Attributes:
        traits: Fields of RobotState that say what the robot can do.
    """

    def __init__(
        self,
        node: Node,
        inbox: Inbox,
        follower: Follower,
        *,
        robot: str,
        namespace: str,
        frame: str,
        now: Callable[[], float],
    ) -> None:
        self.traits: dict[str, Any] = {}
        self._node = node
        self._follower = follower
        self._robot = robot
        self._frame = frame
        self._now = now
        self._publisher = node.create_publisher(msg.RobotState, f"{namespace}robot_states", 10)
        inbox.subscribe(msg.Route, f"{namespace}{robot}/route", self._take_route)

    def take_heartbeat(self, message: msg.Heartbeat) -> None:
        revisions = dict(zip(message.robots, message.revisions, strict=False))
        heartbeat = Heartbeat(message.session, message.sequence, message.timeout, revisions)
        self._follower.receive_heartbeat(heartbeat, self._now())

    def report(self, place: Pose | str, *, only_news: bool = False) -> None:
        """Send a RobotState. `place` is the pose, or the reason why there is none."""
        pose = place if isinstance(place, Pose) else None
        if only_news and not self._follower.has_state_changed(pose):
            return
        status = self._follower.next_state(pose, RobotProfile())
        work_left = self._follower.work_left
        state = msg.RobotState(
            name=self._robot,
            localized=pose is not None,
            available=status.available,
            reason=self.obstacles(place),
            follows_route=True,
            session=self._follower.session,
            sequence=status.sequence,
            route_session=status.route_session,
            route_revision=status.route_revision,
            activity=status.activity,
            task_id=status.task_id,
            ticket=status.ticket,
            work_left=-1.0 if work_left is None else work_left,
            reports=[_report_to_message(report) for report in status.reports],
            extras=odometer_extras(self._follower.odometer),
            **self.traits,
        )
        state.header.frame_id = self._frame
        state.header.stamp = self._node.get_clock().now().to_msg()
        if isinstance(place, Pose):
            state.pose = pose_to_message(place)
        self._publisher.publish(state)

    def obstacles(self, place: Pose | str) -> str:
        """Say what keeps the robot from working, if anything does."""
        follower = self._follower
        reasons = [place if isinstance(place, str) else "", follower.fault or follower.warning]
        return "; ".join(filter(None, reasons))

    def leave(self, place: Pose | str) -> None:
        """Halt, and tell the allocator that the robot's tasks are free."""
        self._follower.halt()
        self._follower.unavailable_reason = "its follower was shut down"
        self.report(place)
        self._publisher.wait_for_all_acked(Duration(seconds=_FAREWELL_SECONDS))

    def _take_route(self, route: msg.Route) -> None:
        try:
            check_frame(route.header.frame_id, self._frame)
            stops = tuple(map(_stop_from_message, route.stops))
            limit = odometer_limit_of(route)
        except InputError as error:
            self._node.get_logger().warning(
                f"{self._robot}: ignoring a route: {error}", throttle_duration_sec=5.0
            )
            return
        orders = RouteOrder(
            self._robot,
            route.session,
            route.revision,
            stops,
            plan=route.plan,
            paused=route.paused,
            acknowledged=tuple(route.acknowledged),
            odometer_limit=limit,
        )
        self._follower.receive_order(orders, self._now())


def _stop_from_message(stop: msg.RouteStop) -> Stop:
    pose = pose_from_message(stop.pose)
    leg = tuple(Pose(corner.x, corner.y).position for corner in stop.leg)
    if stop.kind != msg.RouteStop.TASK:
        return Stop(pose, held=stop.held, use_heading=stop.use_heading, leg=leg)
    what = f"task {stop.task.id!r}"
    if not stop.ticket:
        raise InputError(f"{what} has no ticket")
    job = job_of(stop.task)
    return Stop(pose, job, stop.ticket, held=stop.held, use_heading=stop.use_heading, leg=leg)


def _report_to_message(report: TaskReport) -> msg.TaskReport:
    return msg.TaskReport(
        task_id=report.task_id,
        ticket=report.ticket,
        outcome=report.outcome.kind,
        reason=report.outcome.reason,
        retry=report.outcome.retry,
    )
