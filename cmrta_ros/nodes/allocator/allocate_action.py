"""The `allocate` action: one problem in, its front out, and no robot moved."""

import math
import threading
from concurrent.futures import Future as ThreadFuture
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from cmrta_ros.action import Allocate
from cmrta_ros.mission import Mission, Settings
from cmrta_ros.model import Front, InputError, Metric, Problem, Robot, StraightLines
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.search_thread import describe_failure
from cmrta_ros.nodes.common.conversions.geometry import pose_from_message
from cmrta_ros.nodes.common.conversions.plans import front_to_message
from cmrta_ros.nodes.common.conversions.robot_state import profile_from_message
from cmrta_ros.nodes.common.conversions.tasks import check_task_count, job_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.routing import Progress, solve

_FEEDBACK_SECONDS = 0.25
# Further goals wait their turn, so that they cannot take every core from the mission.
_SEARCHES_AT_ONCE = 2


@dataclass
class _Goal:
    """A goal, shared between the node's thread and the one that searches."""

    handle: Any
    ended: Future
    stop: threading.Event = field(default_factory=threading.Event)
    feedback: list[tuple[float, Front]] = field(default_factory=list)
    feedback_at: float = -math.inf

    def on_progress(self, progress: Progress) -> None:
        """Queue the front so far as feedback, a few times a second."""
        if progress.seconds - self.feedback_at >= _FEEDBACK_SECONDS:
            self.feedback_at = progress.seconds
            self.feedback.append((progress.fraction, progress.front()))


class AllocateAction:
    """Solves each goal in a thread, with the mission's settings and, if asked, its map."""

    def __init__(self, context: NodeContext, mission: Mission) -> None:
        self._context = context
        self._mission = mission
        self._threads = ThreadPoolExecutor(_SEARCHES_AT_ONCE, "allocate")
        self._goals: dict[ThreadFuture[Front], _Goal] = {}
        self._server = ActionServer(
            context.node,
            Allocate,
            "allocate",
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
            result_timeout=60,
        )

    def step(self) -> None:
        """Pass cancellations to the searches, and their feedback and ends to the clients."""
        for search, goal in list(self._goals.items()):
            has_ended = search.done()
            if goal.handle.is_cancel_requested:
                goal.stop.set()
                search.cancel()
            while goal.feedback:
                fraction, front = goal.feedback.pop(0)
                feedback = Allocate.Feedback(
                    progress=float(fraction), front=self._front_message(front)
                )
                goal.handle.publish_feedback(feedback)
            if has_ended:
                del self._goals[search]
                goal.ended.set_result(None)

    def close(self) -> None:
        """Stop all searches, and wait for their threads."""
        for goal in self._goals.values():
            goal.stop.set()
        self._threads.shutdown(cancel_futures=True)
        self._server.destroy()

    async def _execute(self, handle: Any) -> Any:
        goal, view = (
            _Goal(handle, Future(executor=self._context.node.executor)),
            self._mission.view(),
        )
        search = self._threads.submit(
            _search, goal, view.settings, view.metric, self._context.frame
        )
        self._goals[search] = goal
        await goal.ended
        if search.cancelled():
            result = Allocate.Result(message="cancelled before its search began")
        elif error := search.exception():
            handle.abort()
            return Allocate.Result(message=describe_failure(error))
        else:
            result = Allocate.Result(success=True, front=self._front_message(search.result()))
        if handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.succeed()
        return result

    def _front_message(self, front: Front) -> Any:
        return front_to_message(front, front.pick_index(), 0, self._context.header())


def _search(goal: _Goal, settings: Settings, metric: Metric, frame: str) -> Front:
    request = goal.handle.request
    check_frame(request.header.frame_id, frame)
    check_task_count(request.tasks)
    if request.extras:
        raise InputError(f"this version does not know the extra {request.extras[0].key!r}")
    problem = Problem(
        [_robot_from_message(robot, settings) for robot in request.robots],
        [job_from_message(task).task for task in request.tasks],
        metric=metric if request.use_map else StraightLines(),
        use_all_robots=request.use_all_robots,
    )
    settings = replace(
        settings,
        balance=settings.balance if request.balance < 0 else request.balance,
        engine=request.engine or settings.engine,
    )
    options = settings.search_options() | ({"seed": request.seed} if request.seed >= 0 else {})
    return solve(
        problem,
        time_limit=request.time_limit or (None if request.iterations else settings.time_limit),
        iterations=request.iterations or None,
        on_progress=goal.on_progress,
        stop=goal.stop,
        **options,
    )


def _robot_from_message(message: Any, settings: Settings) -> Robot:
    pose = pose_from_message(message.pose, f"robot {message.name!r}")
    defaults = {"speed": settings.speed, "end": "start" if settings.return_to_start else "open"}
    profile: dict[str, Any] = defaults | profile_from_message(message).stated()
    return Robot(message.name, pose.x, pose.y, yaw=pose.yaw, **profile)
