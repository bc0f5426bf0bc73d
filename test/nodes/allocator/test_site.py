"""Zones, lanes and the switch for traffic, on a running allocator."""

import itertools
import json
import math

import numpy as np
from cmrta_ros.srv import SetZones
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header
from support.map_files import saved_map
from support.missions import walled_cells
from support.probe import LATCHED, grid, pose, robot_state, task, tasks

from cmrta_ros import msg

DOOR = [(4.5, 7.9), (5.5, 7.9), (5.5, 10), (4.5, 10)]
CORNER = [(0, 0), (1, 0), (1, 1)]


def zone(name, kind="keepout", corners=DOOR, **fields):
    polygon = [Point(x=float(x), y=float(y)) for x, y in corners]
    return msg.Zone(id=name, kind=kind, polygon=polygon, **fields)


def wait_for_zones(probe, **kinds):
    def shown():
        site = probe.latest("site_status")
        return site and {zone.id: zone.kind for zone in site.zones}

    probe.wait(lambda: shown() == kinds, f"the zones {kinds}")


def drawn(probe):
    return {marker.ns: marker for marker in getattr(probe.latest("markers"), "markers", ())}


def test_zones_are_set_and_removed_by_id_and_outlive_a_kill(probe, start, tmp_path):
    saved_map(tmp_path, "floor", walled_cells())
    corner = {"id": "corner", "kind": "exclusive", "polygon": CORNER}
    site = {"map": "floor.yaml", "zones": [corner], "tasks": [{"id": "east", "x": 6, "y": 1}]}
    (tmp_path / "site.json").write_text(json.dumps(site))
    parameters = {"problem_file": tmp_path / "site.json", "state_file": tmp_path / "state"}
    allocator = start(**parameters)
    maps = []
    probe.node.create_subscription(OccupancyGrid, "planning_map", maps.append, LATCHED)
    probe.repeat("robot_states", robot_state("a", 4, 1))
    probe.wait_for_path("a", [(6, 1)])
    wait_for_zones(probe, corner="exclusive")

    answer = probe.call("set_zones", SetZones, zones=[zone("door")])
    assert answer.message == "the site has 2 zones; no effect without traffic: 'corner'"
    probe.wait_for_states(east="unassigned")
    probe.wait(lambda: maps and np.reshape(maps[-1].data, (100, 100))[90, 50] == 99, "the map")
    for fields, words in [
        ({"zones": [zone("x", "slow")]}, "'slow'"),
        ({"zones": [zone("x", corners=DOOR[:2])]}, "zone 'x'"),
        ({"zones": [zone("x", corners=[*DOOR, (math.nan, 0)])]}, "finite"),
        ({"zones": [zone("x", "one_way", heading=math.inf)]}, "heading"),
        ({"zones": [zone("x", heading=1.0)]}, "heading"),
        ({"zones": [zone("x", extras=[KeyValue(key="speed")])]}, "does not know the extra 'speed'"),
        ({"zones": [zone("x"), zone("x")]}, "used 2 times"),
        ({"zones": [zone("x")], "header": Header(frame_id="odom")}, "the frame is 'odom'"),
        ({"zones": [zone("door")], "remove": ["door"]}, "both set and removed"),
        ({"remove": ["corner", "dor"]}, "'dor' is not known (there are 'corner', 'door')"),
    ]:
        answer = probe.call("set_zones", SetZones, **fields)
        assert (answer.success, words in answer.message) == (False, True), answer.message
    assert "2 zones" in probe.call("set_zones", SetZones).message

    assert probe.call(
        "set_zones", SetZones, zones=[zone("door", "one_way")], remove=["corner"]
    ).success
    probe.wait_for_states(east="assigned")
    wait_for_zones(probe, door="one_way")
    session = probe.awaited("site_status").session
    allocator.kill()
    start(**parameters)
    probe.wait(lambda: probe.awaited("site_status").session != session, "the new allocator")
    assert probe.awaited("site_status").zones == [zone("door", "one_way")]
    probe.wait(lambda: "zone labels" in drawn(probe), "the zone's markers")
    assert drawn(probe)["zone labels"].text == "door\none_way"
    assert probe.call("set_zones", SetZones, replace_all=True).success
    wait_for_zones(probe)


def test_lanes_are_kept_to_and_shown(probe, start, tmp_path):
    vertices = [[1, 1, {}], [1, 6, {}], [4, 6, {}]]
    graph = {
        "levels": {"L1": {"vertices": vertices, "lanes": [[0, 1, {}], [1, 0, {}], [1, 2, {}]]}}
    }
    (tmp_path / "lanes.yaml").write_text(json.dumps(graph))
    probe.publish("map", grid(walled_cells()))
    start(lanes_file=tmp_path / "lanes.yaml", lanes_only=True)
    probe.repeat("robot_states", robot_state("a", 1, 1))
    probe.wait(lambda: "lanes" in drawn(probe), "the lanes' marker")
    site = probe.wait(
        lambda: (site := probe.latest("site_status")) and site.lanes and site, "lanes"
    )
    lanes = [(lane.start.y, lane.end.x, lane.one_way) for lane in site.lanes]
    assert (lanes, site.lanes_only) == ([(1, 1, False), (6, 4, True)], True)
    probe.publish("tasks", tasks(task("t", 4, 6)))
    assert probe.awaited("allocation").routes[0].distance > 7.5


def test_traffic_asks_for_a_map_and_survives_bad_lanes_and_any_progress(probe, start, tmp_path):
    start(traffic=True, lanes_file=tmp_path / "missing.geojson")
    probe.wait_until_said("traffic is on, but there is no map", "lanes_file was not loaded")
    probe.publish("map", grid(walled_cells()))
    understands = [KeyValue(key="cmrta.understands", value="grant")]
    state = robot_state("a", 2, 2, follows_route=True, session=7, extras=understands)
    probe.repeat("robot_states", state)
    recall = probe.awaited("a/grant")
    assert (recall.follower_session, recall.points) == (7, [])
    probe.wait(lambda: "parking" in drawn(probe), "parking places")
    probe.wait(lambda: "no map" not in probe.said(), "the warning to end")

    sequences = itertools.count(1)

    def send(**fields):
        grant = probe.latest("a/grant")
        usual = {"robot": "a", "session": 7, "sequence": next(sequences), "pose": pose(2, 2)}
        taken = {"grant_session": grant.session, "epoch": grant.epoch, "revision": grant.revision}
        probe.publish("grant_progress", msg.GrantProgress(**usual | taken | fields))

    for fields, words in [
        ({"robot": "a b"}, "grant_progress of 'a b'"),
        ({"margin": math.nan}, "robot 'a': margin"),
        ({"pose": pose(math.inf, 0)}, "robot 'a': pose: x"),
        ({"header": Header(frame_id="odom")}, "the frame is 'odom'"),
    ]:
        send(**fields)
        probe.wait_until_said(words)
    # A robot that strays is recalled, and placed anew by its next message.
    for fields in [
        {"robot": "stranger"},
        {"pose": pose(1e9, -1e9), "status": "towed"},
        {"status": "strayed", "passed": 2**64 - 1},
        {"pose": pose(5.05, 2), "radius": 100.0, "margin": 100.0, "lookahead": 0.0},
        {"status": "obstructed", "pose": pose(-1e9, 0)},
        dict.fromkeys(("epoch", "revision"), 2**64 - 1),
    ]:
        send(**fields)
        probe.wait_for_turns(1)
    probe.publish("tasks", tasks(task("t", 3, 4)))

    def is_granted_a_way():
        send()
        return len(probe.awaited("a/grant").points) > 1

    probe.wait(is_granted_a_way, "a grant after all that")
    assert probe.awaited("fleet_status").traffic
    probe.set_parameters({"traffic": False})
    probe.wait(lambda: (route := probe.latest("a/route")) and not route.extras, "a plain route")
    probe.wait(lambda: "parking" not in drawn(probe), "the parking places to go")
