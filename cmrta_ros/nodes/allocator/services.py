"""The operator's services, which steer the mission, its tasks, single robots and the zones."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from cmrta_ros import srv
from cmrta_ros.common.alerts import Level
from cmrta_ros.common.text import count_of
from cmrta_ros.mission import Mission, commands
from cmrta_ros.model import InputError, StraightLines, Zone
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.pause_gate import PauseGate
from cmrta_ros.nodes.allocator.zone_editor import zones_command
from cmrta_ros.nodes.common.conversions.extras import check_no_extras
from cmrta_ros.nodes.common.conversions.places import location_from_message
from cmrta_ros.nodes.common.frames import check_frame

# Takes a request and its response, which says success unless this changes it. Returns the message.
_Handler = Callable[[Any, Any], str]


class Services:
    """Applies each request to the mission, and answers a refused one with the cause.

    Args:
        turn_gate: Is closed while a request is served.
        tick: Ticks the mission and acts on its events. It is called before a change is confirmed,
            so that what has been confirmed is in the state file.
        file_zones: Those of the problem file.
    """

    def __init__(
        self,
        context: NodeContext,
        mission: Mission,
        turn_gate: PauseGate,
        *,
        tick: Callable[[], None],
        file_zones: Sequence[Zone],
    ) -> None:
        self._context = context
        self._mission = mission
        self._turn_gate = turn_gate
        self._tick = tick
        self._file_zones = file_zones
        services: dict[str, tuple[type, _Handler]] = {
            "pause": (Trigger, partial(self._set_paused, True)),
            "resume": (Trigger, partial(self._set_paused, False)),
            "replan": (Trigger, self._replan),
            "select_plan": (srv.SelectPlan, self._select_plan),
            "cancel_tasks": (srv.CancelTasks, self._cancel_tasks),
            "retry_tasks": (srv.RetryTasks, self._retry_tasks),
            "hold_robot": (srv.HoldRobot, self._hold_robot),
            "send_robot": (srv.SendRobot, self._send_robot),
            "release_robot": (srv.ReleaseRobot, self._release_robot),
            "set_zones": (srv.SetZones, self._set_zones),
        }
        for name, (kind, handler) in services.items():
            context.node.create_service(kind, name, partial(self._serve, name, handler))

    def _serve(self, name: str, handler: _Handler, request: Any, response: Any) -> Any:
        response.success = True
        with self._turn_gate.closed():
            try:
                check_no_extras(getattr(request, "extras", ()))
                response.message = handler(request, response)
            except InputError as error:
                response.success, response.message = False, str(error)
            else:
                self._tick()
                if fault := self._mission.view().alerts.get("state_file"):
                    response.message += f"; it is not stored: {fault.text}"
        level: Level = "info" if response.success else "warning"
        self._context.alerts.log(f"{name}: {response.message}", level)
        return response

    def _set_paused(self, paused: bool, _request: object, _response: object) -> str:
        self._mission.apply(commands.SetPaused(paused))
        return "paused" if paused else "running"

    def _replan(self, _request: object, response: Any) -> str:
        self._mission.apply(commands.Replan())
        view = self._mission.view()
        response.success = any(robot.is_present for robot in view.robots.values())
        waiting = ", ".join(view.waiting_for)
        return "a new plan is on its way" if response.success else f"waiting: {waiting}"

    def _select_plan(self, request: Any, _response: object) -> str:
        plan = request.plan or self._mission.view().plan_number
        self._mission.apply(commands.SelectPlan(plan, request.index))
        return f"allocation {request.index} of plan {plan} is selected"

    def _cancel_tasks(self, request: Any, response: Any) -> str:
        # A task that was published just before this call may still be waiting to be read.
        self._context.subscriptions.deliver(everything=True)
        wanted = [*self._mission.view().open_tasks] if request.all else list(request.ids)
        cancelled = response.cancelled = self._mission.apply(commands.CancelTasks(wanted))
        unknown = set(wanted).difference(cancelled)
        response.success = not unknown
        in_transit = set(cancelled).intersection(self._mission.view().open_tasks)
        return (
            f"cancelled {len(cancelled)} tasks"
            + _listing("open until their loads are back", in_transit)
            + _listing("not open", unknown)
        )

    def _retry_tasks(self, request: Any, response: Any) -> str:
        retried: list[str] = []
        unknown: list[str] = []
        refusals = []
        # One command for each id, so that a refusal does not hold up the others.
        named = [[task] for task in dict.fromkeys(request.ids)]
        for ids in [*named, None] if request.all else named:
            try:
                changed = self._mission.apply(commands.RetryTasks(ids, request.load_removed))
            except InputError as error:
                refusals.append(str(error))
            else:
                retried += changed
                unknown += ids if ids and not changed else ()
        response.retried, response.success = retried, not (unknown or refusals)
        text = "; ".join([f"retried {count_of(len(retried), 'task')}", *refusals])
        return text + _listing("neither failed nor waiting for the operator", unknown)

    def _hold_robot(self, request: Any, _response: object) -> str:
        self._mission.apply(commands.HoldRobot(request.robot))
        carried = self._mission.view().robots[request.robot].carried
        return f"robot {request.robot!r} is held" + _listing("it keeps on board", carried)

    def _send_robot(self, request: Any, _response: object) -> str:
        check_frame(request.header.frame_id, self._context.frame)
        goal = location_from_message(request, self._context.places, "the destination")
        self._mission.apply(commands.HoldRobot(request.robot, goal))
        text = f"robot {request.robot!r} is sent to ({goal.x:g}, {goal.y:g}), and held there"
        return f"{text}; it sets off after resume" if self._mission.view().paused else text

    def _release_robot(self, request: Any, _response: object) -> str:
        self._mission.apply(commands.ReleaseRobot(request.robot))
        return f"robot {request.robot!r} is released"

    def _set_zones(self, request: Any, _response: object) -> str:
        check_frame(request.header.frame_id, self._context.frame)
        self._mission.apply(zones_command(request, self._mission.view().zones, self._file_zones))
        view = self._mission.view()
        text = f"the site has {count_of(len(view.zones), 'zone')}"
        if view.zones and isinstance(view.metric, StraightLines):
            return f"{text}; zones have no effect until there is a map"
        exclusive = [zone.id for zone in view.zones if zone.kind == "exclusive"]
        return text + _listing(
            "no effect without traffic", () if view.settings.traffic else exclusive
        )


def _listing(heading: str, ids: Iterable[str]) -> str:
    """Return a further clause of a message that names `ids`, or nothing if there are none."""
    names = ", ".join(map(repr, sorted(ids)))
    return names and f"; {heading}: {names}"
