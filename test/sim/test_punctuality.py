from types import SimpleNamespace

from cmrta_ros import Problem, Robot, Task
from cmrta_ros.sim.headless import Scenario, TaskResult
from cmrta_ros.sim.punctuality import lateness_by_task, longest_intervals

TASKS = [Task("due", 1, 0, deadline=10), Task("gate", 2, 0, deadline=5), Task("plain", 3, 0)]
SCENARIO = Scenario(
    Problem([Robot("a", 0, 0)], TASKS), repeat_after={"gate": 10}, max_interval={"gate": 20}
)


def run_of(duration, **done):
    tasks = [TaskResult(task, "done", "a", 0.0, times, "") for task, times in done.items()]
    return SimpleNamespace(tasks=tasks, duration=duration)


def test_a_deadline_holds_for_the_first_round_and_the_interval_for_the_others():
    result = run_of(60, due=(13,), gate=(6, 24, 49), plain=(99,))
    assert lateness_by_task(SCENARIO, result) == {"due": [3], "gate": [1, 0, 5]}


def test_a_patrol_that_is_not_done_again_has_an_interval_up_to_the_end():
    assert longest_intervals(SCENARIO, run_of(60, due=(13,), gate=(6, 31, 49))) == {"gate": 25}
    assert longest_intervals(SCENARIO, run_of(60, gate=(6,))) == {"gate": 54}
