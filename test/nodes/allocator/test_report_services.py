import csv

from std_srvs.srv import Trigger
from support.probe import task, tasks


def test_the_shift_is_counted_and_reported_without_a_state_file(probe, start):
    start(robots="a")
    probe.place("a", 0, 0)
    probe.publish("tasks", tasks(task("=near", 3, 0), task("far", 9, 0)))
    probe.wait_for_path("a", [(3, 0), (9, 0)])
    probe.move("a", 3, 0)
    probe.wait_until_said("done=1", "late=0", "distance=3.0")

    def lists_every_event():
        events, status = probe.latest("task_events"), probe.awaited("task_status")
        return events and status.extras[0].value == str(events.events[-1].sequence)

    probe.wait(lists_every_event, "task_status to name the last event")
    text = probe.call("report", Trigger)
    assert text.success
    assert "1 done, 0 failed, 0 cancelled, 1 open" in text.message
    rows = csv.DictReader(probe.call("report_csv", Trigger).message.splitlines())
    states = {row["task"]: row["state"] for row in rows if row["kind"] == "task"}
    assert states == {"'=near": "done", "far": "assigned"}
