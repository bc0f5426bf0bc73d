"""The actions `allocate` and `allocate_jobs`: a problem in, its front out, and no robot moved."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future as ThreadFuture
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from cmrta_ros.action import Allocate, AllocateJobs
from cmrta_ros.mission import Mission
from cmrta_ros.model import Front
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.goal_solver import GoalSolver
from cmrta_ros.nodes.allocator.search_thread import describe_failure
from cmrta_ros.nodes.common.conversions.plans import front_to_message
from cmrta_ros.routing import Progress

_FEEDBACK_SECONDS = 0.25
# Further goals wait their turn, so that they cannot take every core from the mission.
_SEARCHES_AT_ONCE = 2


@dataclass
class _Goal:
    """A goal, shared between the node's thread and the one that searches."""

    action: Any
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


class AllocateActions:
    """Solves each goal in a thread, with the mission's settings and, if asked, its map."""

    def __init__(self, context: NodeContext, mission: Mission) -> None:
        self._context = context
        self._mission = mission
        self._threads = ThreadPoolExecutor(_SEARCHES_AT_ONCE, "allocate")
        self._goals: dict[ThreadFuture[Any], _Goal] = {}
        self._servers = [
            ActionServer(
                context.node,
                action,
                name,
                partial(self._execute, action, answer),
                cancel_callback=lambda _: CancelResponse.ACCEPT,
                callback_group=ReentrantCallbackGroup(),
                result_timeout=60,
            )
            for name, action, answer in (
                ("allocate", Allocate, GoalSolver.allocate),
                ("allocate_jobs", AllocateJobs, GoalSolver.allocate_jobs),
            )
        ]

    def step(self) -> None:
        """Pass cancellations to the searches, and their feedback and ends to the clients."""
        for search, goal in list(self._goals.items()):
            has_ended = search.done()
            if goal.handle.is_cancel_requested:
                goal.stop.set()
                search.cancel()
            while goal.feedback:
                fraction, front = goal.feedback.pop(0)
                message = front_to_message(front, front.pick_index(), 0, self._context.header())
                feedback = goal.action.Feedback(progress=float(fraction), front=message)
                goal.handle.publish_feedback(feedback)
            if has_ended:
                del self._goals[search]
                goal.ended.set_result(None)

    def close(self) -> None:
        """Stop all searches, and wait for their threads."""
        for goal in self._goals.values():
            goal.stop.set()
        self._threads.shutdown(cancel_futures=True)
        for server in self._servers:
            server.destroy()

    async def _execute(
        self, action: Any, answer: Callable[[GoalSolver, Any], Any], handle: Any
    ) -> Any:
        context, view = self._context, self._mission.view()
        goal = _Goal(action, handle, Future(executor=context.node.executor))
        solver = GoalSolver(
            view.settings,
            view.metric,
            context.places,
            context.header(),
            on_progress=goal.on_progress,
            stop=goal.stop,
        )
        search = self._threads.submit(answer, solver, handle.request)
        self._goals[search] = goal
        await goal.ended
        if search.cancelled():
            result = action.Result(message="cancelled before its search began")
        elif error := search.exception():
            handle.abort()
            return action.Result(message=describe_failure(error))
        else:
            result = search.result()
        if handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.succeed()
        return result
