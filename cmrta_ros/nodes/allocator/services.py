"""The operator's services: `pause`, `resume`, `replan` and `cancel_tasks`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from cmrta_ros import srv
from cmrta_ros.mission import Mission, commands
from cmrta_ros.nodes.allocator.context import NodeContext


class Services:
    """Applies each request as one command.

    Args:
        tick: Ticks the mission and acts on its events. It is called before a change is confirmed,
            so that what has been confirmed is in the state file.
    """

    def __init__(self, context: NodeContext, mission: Mission, *, tick: Callable[[], None]) -> None:
        self._context = context
        self._mission = mission
        self._tick = tick
        create_service = context.node.create_service
        create_service(Trigger, "pause", partial(self._set_paused, True))
        create_service(Trigger, "resume", partial(self._set_paused, False))
        create_service(Trigger, "replan", self._replan)
        create_service(srv.CancelTasks, "cancel_tasks", self._cancel_tasks)

    def _set_paused(self, paused: bool, _: object, response: Any) -> Any:
        self._mission.apply(commands.SetPaused(paused))
        self._tick()
        response.success, response.message = True, "paused" if paused else "running"
        self._context.alerts.log(f"the mission is {response.message}")
        return response

    def _replan(self, _: object, response: Any) -> Any:
        self._mission.apply(commands.Replan())
        view = self._mission.view()
        response.success = any(robot.is_present for robot in view.robots.values())
        waiting = ", ".join(view.waiting_for)
        response.message = "a new plan is on its way" if response.success else f"waiting: {waiting}"
        return response

    def _cancel_tasks(self, request: Any, response: Any) -> Any:
        # A task that was published just before this call may still be waiting to be read.
        self._context.subscriptions.deliver(everything=True)
        wanted = [*self._mission.view().open_tasks] if request.all else list(request.ids)
        response.cancelled = self._mission.apply(commands.CancelTasks(wanted))
        self._tick()
        unknown = sorted(set(wanted).difference(response.cancelled))
        response.success = not unknown
        response.message = f"cancelled {len(response.cancelled)} tasks"
        if unknown:
            response.message += f"; not open: {', '.join(map(repr, unknown))}"
        self._context.alerts.log(response.message)
        return response
