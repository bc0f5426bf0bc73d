"""The `allocate` action: one problem in, its front out, and no robot moved."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future as Search
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header

from cmrta_ros.action import Allocate
from cmrta_ros.mission import Mission, Settings
from cmrta_ros.model import Front, InputError, Metric, Problem, Robot, StraightLines
from cmrta_ros.nodes.allocator.search_thread import reason_of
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
    news: list[tuple[float, Front]] = field(default_factory=list)
    told_at: float = -math.inf

    def note(self, progress: Progress) -> None:
        if progress.seconds - self.told_at >= _FEEDBACK_SECONDS:
            self.told_at = progress.seconds
            self.news.append((progress.fraction, progress.front()))


class AllocateAction:
    def __init__(self, node: Node, mission: Mission, header: Callable[[], Header]) -> None:
        self._node = node
        self._mission = mission
        self._header = header
        self._threads = ThreadPoolExecutor(_SEARCHES_AT_ONCE, "allocate")
        self._goals: dict[Search[Front], _Goal] = {}
        self._server = ActionServer(
            node,
            Allocate,
            "allocate",
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
            result_timeout=60,
        )

    def step(self) -> None:
        for search, goal in list(self._goals.items()):
            has_ended = search.done()
            if goal.handle.is_cancel_requested:
                goal.stop.set()
                search.cancel()
            while goal.news:
                fraction, front = goal.news.pop(0)
                feedback = Allocate.Feedback(progress=float(fraction), front=self._message(front))
                goal.handle.publish_feedback(feedback)
            if has_ended:
                del self._goals[search]
                goal.ended.set_result(None)

    def close(self) -> None:
        for goal in self._goals.values():
            goal.stop.set()
        self._threads.shutdown(cancel_futures=True)
        self._server.destroy()

    async def _execute(self, handle: Any) -> Any:
        goal, view = _Goal(handle, Future(executor=self._node.executor)), self._mission.view()
        frame = self._header().frame_id
        search = self._threads.submit(_search, goal, view.settings, view.metric, frame)
        self._goals[search] = goal
        await goal.ended
        if search.cancelled():
            result = Allocate.Result(message="cancelled before its search began")
        elif error := search.exception():
            handle.abort()
            return Allocate.Result(message=reason_of(error))
        else:
            result = Allocate.Result(success=True, front=self._message(search.result()))
        if handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.succeed()
        return result

    def _message(self, front: Front) -> Any:
        return front_to_message(front, front.pick_index(), 0, self._header())


def _search(goal: _Goal, settings: Settings, metric: Metric, frame: str) -> Front:
    asked = goal.handle.request
    check_frame(asked.header.frame_id, frame)
    check_task_count(asked.tasks)
    if asked.extras:
        raise InputError(f"this version does not know the extra {asked.extras[0].key!r}")
    problem = Problem(
        [_robot(robot, settings) for robot in asked.robots],
        [job_from_message(task).task for task in asked.tasks],
        metric=metric if asked.use_map else StraightLines(),
        use_all_robots=asked.use_all_robots,
    )
    settings = replace(
        settings,
        balance=settings.balance if asked.balance < 0 else asked.balance,
        engine=asked.engine or settings.engine,
    )
    options = settings.search_options() | ({"seed": asked.seed} if asked.seed >= 0 else {})
    return solve(
        problem,
        time_limit=asked.time_limit or (None if asked.iterations else settings.time_limit),
        iterations=asked.iterations or None,
        on_progress=goal.note,
        stop=goal.stop,
        **options,
    )


def _robot(message: Any, settings: Settings) -> Robot:
    place = pose_from_message(message.pose, f"robot {message.name!r}")
    usual = {"speed": settings.speed, "end": "start" if settings.return_to_start else "open"}
    profile: dict[str, Any] = usual | profile_from_message(message).stated()
    return Robot(message.name, place.x, place.y, yaw=place.yaw, **profile)
