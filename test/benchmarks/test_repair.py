"""The benchmark of repairs, on a small floor."""

from benchmarks.traffic.floors import floor_named
from benchmarks.traffic.repair import measure
from benchmarks.traffic.task_stream import TaskStream


def test_a_stream_gets_tasks_done_without_contact_and_its_repairs_are_counted():
    result = measure(TaskStream(floor_named("aisles").metric, robots=8, seed=0), seconds=40)
    assert result.done >= 8
    assert result.least_gap > 0
    assert len(result.repairs) > 8
    assert sum(result.repairs) + sum(result.reviews) < sum(result.steps)
