"""The operator's commands, at their times."""

import pytest
from support.disc_missions import position_at, quick_run

from cmrta_ros.mission import commands
from cmrta_ros.model import InputWarning, Pose, Robot, Task
from cmrta_ros.sim.headless import Fault, TimedCommand

DELIVERY = Task("t", 1, 0, load=1, dropoff=(5, 0))


def test_a_load_that_is_taken_back_is_no_completion():
    cancel = TimedCommand(3, commands.CancelTasks(["t"]))
    result = quick_run([Robot("a", 0, 0)], [DELIVERY], commands=[cancel])
    task, (_, back) = result.tasks[0], result.robots[0].visits
    assert (task.state, task.done, task.carrier, task.is_missed) == ("cancelled", (), "", False)
    assert (back.kind, back.x, back.load) == ("dropoff", pytest.approx(1, abs=0.1), 0)


def test_a_load_that_is_removed_by_hand_is_picked_up_by_another_robot():
    result = quick_run(
        [Robot("a", 0, 0), Robot("b", 1, 3)],
        [DELIVERY],
        faults=[Fault(3, "dead", "a")],
        commands=[TimedCommand(8, commands.RetryTasks(["t"], load_removed=True))],
    )
    first, second = result.pickup_times()["t"]
    assert first < 3 < 8 < second < result.tasks[0].done[0]
    assert (result.tasks[0].robot, result.tasks[0].carrier) == ("b", "")


def test_a_command_waits_for_the_allocator_and_a_refusal_is_warned_of():
    timed = [
        TimedCommand(2, commands.HoldRobot("a", Pose(0, 2))),
        TimedCommand(5, commands.HoldRobot("nobody")),
    ]
    with pytest.warns(InputWarning, match="the command at 5 s was refused: .*nobody"):
        result = quick_run(
            [Robot("a", 0, 0)], [], faults=[Fault(1, "restart", duration=3)], commands=timed
        )
    assert position_at(result, "a", 4) == (0, 0)
    assert position_at(result, "a", result.duration) == pytest.approx((0, 2), abs=0.1)
