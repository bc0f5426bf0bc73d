"""The follower as a process, with a work server and Nav2's docking server."""

from cmrta_ros.action import PerformTask
from diagnostic_msgs.msg import KeyValue
from support.docking_stand_in import DockingStandIn
from support.manual_action_server import ManualActionServer
from support.scripted_allocator import stop
from support.simulated_base import SimulatedBase

from cmrta_ros.model import Pose


def stop_here(ticket, kind, **extras):
    message = stop(ticket, (0, 0))
    message.kind = kind
    message.extras = [KeyValue(key=f"cmrta.{key}", value=value) for key, value in extras.items()]
    return message


def test_each_operation_goes_to_its_server_from_a_start_on_a_charger(ros, allocator):
    SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))
    docking = DockingStandIn(ros.node, "robot1", {"task3", "task4"}, dead={"task3"}, is_docked=True)
    work = ManualActionServer(ros.node, PerformTask, "robot1/perform_task")
    follower = ros.start(
        "follower",
        "robot1",
        driver="direct",
        dock_action="dock_robot",
        work_action="perform_task",
        work_operations="[unload]",
        capacity=1,
        full_capacity=4,
    )
    allocator.send(stop_here(1, "unload", standoff="far"))
    ros.until(lambda: "cmrta.standoff must be a number" in follower.output, "the refusal")

    allocator.send(stop_here(1, "unload"), *(stop_here(ticket, "charge") for ticket in (2, 3, 4)))
    task = ros.until(lambda: work.goals, "the unload")[0].request.task
    assert (task.extras, docking.goals) == (
        [KeyValue(key="cmrta.operation", value="unload")],
        ["undock"],
    )
    assert allocator.state().capacity == 1
    weight = [KeyValue(key="kg", value="12")]
    work.end("succeed", reason="emptied", extras=weight)
    state = allocator.state(lambda state: state.activity == "charging")
    unloaded, unknown_dock, dead_dock = state.reports
    assert (unloaded.reason, unloaded.extras, state.capacity) == ("emptied", weight, 4)
    assert (unknown_dock.outcome, unknown_dock.task_id, state.ticket) == ("failed", "", 4)
    assert "error 901" in unknown_dock.reason
    assert (dead_dock.outcome, "error 906" in dead_dock.reason) == ("failed", True)

    allocator.send(acknowledged=[1, 2, 3])
    assert allocator.state(lambda state: state.activity == "idle").available
    assert docking.goals == ["undock", "task2", "undock", "task3", "undock", "task4", "undock"]
