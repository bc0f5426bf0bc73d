"""The node against a stand-in allocator, which sends what the real one does not."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point
from support.console import TOKEN, ConsoleSite
from support.probe import RELIABLE, Probe, pose

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.extras import own_extras_to_message

SESSION = 5


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with ConsoleSite(tmp_path_factory.mktemp("console"), "stand_in") as site:
        site.start_console(TOKEN)
        yield site
        assert site.console.interrupt() == 0
        assert "Traceback" not in site.console.output


@pytest.fixture(scope="module")
def probe(site):
    with Probe(site.namespace) as probe:
        summarise(probe)
        probe.publish("fleet_status", msg.FleetStatus(session=SESSION))
        probe.publish("task_status", task_list(SESSION))
        wanted = {"has_tasks", "has_places"}
        probe.wait(lambda: wanted <= site.state()["mission"].keys(), "the lists")
        yield probe


def summarise(probe, *robots, **fields):
    summary = msg.FleetStatus(session=SESSION, robots=robots, **fields)
    probe.repeat("fleet_summary", summary, RELIABLE)


def task_list(session, *ids):
    extras = own_extras_to_message({"session": session})
    return msg.TaskStatusArray(tasks=[msg.TaskStatus(id=name) for name in ids], extras=extras)


def front(session, *distances):
    routes = [msg.RouteSummary(distance=metres) for metres in distances]
    extras = own_extras_to_message({"session": session})
    return msg.ParetoFront(allocations=[msg.Allocation(routes=routes, extras=extras)])


def test_one_robots_bad_numbers_do_not_freeze_the_others(site, probe):
    bad = msg.RobotStatus(name="bad", has_pose=True, pose=pose(math.nan, 0), radius=math.nan)
    bad.load, bad.state_of_charge, bad.granted = math.nan, math.inf, [Point(x=math.inf)]
    summarise(probe, bad, msg.RobotStatus(name="good", has_pose=True, pose=pose(3, 4)))
    robots = probe.wait(lambda: site.state()["robots"], "the robots")
    assert robots["good"]["pose"] == [3, 4, 0]
    assert [robots["bad"][key] for key in ("pose", "radius", "load", "battery")] == [None] * 4


def test_an_overflow_costs_only_its_message(site, probe):
    probe.publish("pareto_front", front(SESSION, 1e308, 1e308))
    probe.wait(lambda: "pareto_front: a message was ignored" in site.console.output, "a warning")
    probe.publish("pareto_front", front(SESSION, 1.0))
    probe.wait(lambda: "front" in site.state()["mission"], "the next front")


def test_another_sessions_list_and_front_are_ignored(site, probe):
    before = site.state()["mission"].get("front")
    probe.publish("task_status", task_list(SESSION + 1, "foreign"))
    probe.publish("pareto_front", front(SESSION + 1, 9.0))
    # Each of these takes the console a turn, in which it also reads the other topics.
    for plan in range(1, 6):
        summarise(probe, plan=plan)
        probe.wait(lambda plan=plan: site.state()["mission"]["plan"] == plan, "a turn")
    assert (site.state()["tasks"], site.state()["mission"].get("front")) == ({}, before)
    probe.publish("task_status", task_list(SESSION, "own"))
    probe.wait(lambda: "own" in site.state()["tasks"], "its own list")


def test_a_refused_task_is_answered_with_the_cause(site, probe):
    name, text = probe.node.get_fully_qualified_name()[1:], "jobs: 1 of 1 ignored: task 'no' is bad"
    statuses = [
        DiagnosticStatus(name=f"{name}: {source}", hardware_id=name, level=level, message=text)
        for source, level in (
            ("mission", DiagnosticStatus.OK),
            ("some jobs", DiagnosticStatus.WARN),
        )
    ]

    def refuse(_jobs):
        probe.repeat("diagnostics", DiagnosticArray(status=statuses), RELIABLE)

    probe.node.create_subscription(msg.JobArray, "jobs", refuse, RELIABLE)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(site.post, "add_tasks", tasks=[{"id": "no", "x": 1, "y": 1}])
        probe.wait(answer.done, "the answer")
    assert answer.result() == {"success": False, "message": text, "ids": [], "warnings": []}


def test_summaries_that_cannot_be_used_are_not_called_live(site, probe):
    station = msg.StationStatus(station=msg.Station(id="s", pose=pose(math.nan, 0)))
    summarise(probe, stations=[station])
    probe.wait(lambda: site.state()["mission"]["link"] != "live", "the data to be old")
    summarise(probe)
    probe.wait(lambda: site.state()["mission"]["link"] == "live", "the link")
