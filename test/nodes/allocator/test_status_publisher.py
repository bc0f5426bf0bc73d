"""What an operator sees of a delivery, from its message on `jobs` to the result of its work."""

import re
import time

import pytest
from builtin_interfaces.msg import Time
from cmrta_ros.srv import HoldRobot, ReleaseRobot, RetryTasks
from diagnostic_msgs.msg import KeyValue
from support.probe import job, jobs, robot_state
from visualization_msgs.msg import MarkerArray

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message

SITE = """
places: {packing: {x: 6, y: 0}}
stations: [{id: dock, kind: charger, x: 0, y: 5}]
robots: [{name: a, x: 0, y: 0, full_range: 1000, charge_rate: 2, capacity: 3}]
tasks:
  - {id: tomorrow, x: 1, y: 1, release: 86400, deadline: 90000}
  - {id: plain, x: 1, y: 1, requires: [lift]}
"""
LOAD_X = KeyValue(key="cmrta.load_x", value="2.00")
UNDERSTANDS = [KeyValue(key="cmrta.understands", value="permit pickup dropoff charge")]


def test_a_delivery_shows_on_every_topic(probe, start, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    start(problem_file=tmp_path / "site.yaml")

    def stand(x, **fields):
        state = robot_state("a", x, 0, follows_route=True, extras=UNDERSTANDS, **fields)
        probe.repeat("robot_states", state)

    def first_stop(kind, *, may_work=False):
        def found():
            stops = (probe.latest("a/route") or msg.Route()).stops[:1]
            ready = (s for s in stops if s.kind == kind and not s.held)
            return [s for s in ready if not may_work or "needs_permit" not in str(s.extras)]

        return probe.wait(found, f"the {kind}")[0]

    def report(stop, x, **fields):
        stand(x, reports=[msg.TaskReport(task_id="tote", ticket=stop.ticket, **fields)])

    def drawn(name):
        return [m for m in (probe.latest("markers") or MarkerArray()).markers if m.ns == name]

    stand(0)
    tote = job("tote", 2, load=1.0, deadline=Time(sec=300), dropoff=[msg.Dropoff(place="packing")])
    probe.publish("jobs", jobs(tote, job("lost", place="hall")))
    probe.wait_until_said(
        "jobs: 1 of 2 ignored: task 'lost': the place 'hall' is not known",
        "task 'tote': its deadline of 300 s looks like seconds from now",
        "1 task overdue",
        "station dock: 0 of 1 slots",
    )
    probe.wait_for_path("a", [(2, 0), (6, 0)])
    probe.wait(lambda: probe.wait_for_robot("a").visits, "the visits")
    fleet = probe.latest("fleet_status")
    now, [robot] = seconds_from_message(fleet.header.stamp), fleet.robots
    assert [(visit.kind, visit.load) for visit in robot.visits] == [("pickup", 1), ("dropoff", 0)]
    first, second = (seconds_from_message(visit.arrival) for visit in robot.visits)
    assert (second - first, first - now) == (pytest.approx(4, abs=1e-3), pytest.approx(2, abs=60))
    assert (robot.state_of_charge, robot.range) == (1, 900)
    assert (fleet.stations[0].station.id, fleet.places[0].name) == ("dock", "packing")

    stand(2, activity="waiting", task_id="tote", ticket=first_stop("pickup").ticket)
    report(first_stop("pickup", may_work=True), 2)
    probe.wait_for_robot("a", carried=["tote"], load=1, capacity=2)
    probe.wait_until_said("battery=100% load=1 carried=tote")
    assert KeyValue(key="cmrta.carrier", value="a") in probe.statuses()["tote"].extras
    probe.wait(lambda: "tote\non:a\noverdue" in [m.text for m in drawn("labels")], "its label")
    assert [point.x for point in drawn("dropoffs")[0].points] == [6]
    assert [marker.text for marker in drawn("station labels")] == ["dock\n0/1"]

    probe.publish("jobs", jobs(job("tote", 2), job("missed", latest=Time(sec=1))))
    probe.wait_until_said("1 of 2 ignored: task 'tote' needs a drop-off", "2 tasks are unassigned")
    answer = probe.call("retry_tasks", RetryTasks, ids=["missed", "unknown"], all=True)
    assert (answer.success, answer.retried) == (False, [])
    assert re.search("its window has closed.*neither failed .*'unknown'", answer.message)

    assert probe.call("hold_robot", HoldRobot, robot="a").success
    probe.wait(lambda: LOAD_X in probe.statuses()["tote"].extras, "where the load is")
    probe.wait(lambda: 2 in [m.pose.position.x for m in drawn("labels")], "its label there")
    assert probe.call("release_robot", ReleaseRobot, robot="a").success

    extras = [KeyValue(key="photo", value="7.jpg")]
    stand(6, activity="waiting", task_id="tote", ticket=first_stop("dropoff").ticket)
    report(first_stop("dropoff", may_work=True), 6, reason="max 71 C", extras=extras)
    probe.wait_for_states(tote="done")

    # The probe listens to the events only now, and gets them all.
    probe.wait(lambda: any(not event.open for event in probe.events()), "the last event")
    events = probe.events()
    assert [event.sequence for event in events] == list(range(1, len(events) + 1))
    preloaded = next(event for event in events if event.task.id == "tomorrow")
    started_at = seconds_from_message(fleet.started_at)
    assert seconds_from_message(preloaded.deadline) - started_at == pytest.approx(90_000)
    *earlier, done = (event for event in events if event.task.id == "tote")
    assert any((e.carrier, e.on_board, e.overdue) == ("a", True, True) for e in earlier)
    assert (done.task.state, done.on_board, done.deadline.sec) == ("done", False, 300)
    assert (done.outcome, done.result, done.result_extras) == ("done", "max 71 C", extras)
    assert all(started_at <= seconds_from_message(e.stamp) <= time.time() for e in events)
