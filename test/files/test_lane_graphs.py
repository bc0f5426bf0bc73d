import json
import warnings

import pytest
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Lane
from cmrta_ros.files import read_lanes

NAV_GRAPH = """\
building_name: site
levels:
  L1:
    lanes:
    - [0, 1, {speed_limit: 0, mutex: ''}]
    - [1, 0, {}]
    - [1, 2, {}]
    vertices:
    - [1, 2, {name: a}]
    - [3.5, 2, {}]
    - [3.5, -4, {is_charger: true}]
"""
SECOND_LEVEL = "  L2: {lanes: [[0, 1, {}]], vertices: [[0, 0, {}], [9, 9, {}]]}\n"
LANES = (Lane((1, 2), (3.5, 2)), Lane((3.5, 2), (1, 2)), Lane((3.5, 2), (3.5, -4)))


def node(number, *place, **properties):
    geometry = {"type": "Point", "coordinates": place}
    return {"type": "Feature", "properties": {"id": number, **properties}, "geometry": geometry}


def edge(start, end, **properties):
    properties |= {"id": 99, "startid": start, "endid": end}
    return {"type": "Feature", "properties": properties, "geometry": {"type": "MultiLineString"}}


def route_graph(*features):
    lines = ",\n".join(map(json.dumps, features))
    return f'{{"type": "FeatureCollection", "features": [\n{lines}]}}'


NODES = node(0, 1, 2), node(7, 3.5, 2, frame="map"), node(2, 3.5, -4, 0)


@pytest.mark.filterwarnings("error")
def test_both_formats_give_one_lane_for_each_direction(tmp_path):
    edges = edge(0, 7), edge(7.0, 0), edge("7", 2), edge(0, 7), edge(2, 2)
    assert read_lanes(write(tmp_path, "g.geojson", route_graph(*edges, *NODES))) == LANES
    assert read_lanes(write(tmp_path, "g.yaml", NAV_GRAPH)) == LANES


def test_a_level_is_chosen_by_argument_or_after_the_files_name(tmp_path):
    path = write(tmp_path, "g.yaml", NAV_GRAPH + SECOND_LEVEL)
    assert read_lanes(path, level="L1") == LANES
    assert read_lanes(f"{path}#L2") == (Lane((0, 0), (9, 9)),)
    assert read_lanes(write(tmp_path, "graph #2.yaml", NAV_GRAPH)) == LANES
    with pytest.raises(InputError, match="no level 'L3'; expected one of: L1, L2"):
        read_lanes(path, level="L3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NAV_GRAPH.replace("[1, 0, {}]", "[1, 0, {door_name: d}]"), "of lanes: door_name$"),
        (route_graph(*NODES, edge(0, 7, metadata={"speed_limit": 50})), "of lanes: speed_limit$"),
        (route_graph(*NODES, node(5, 0, 0, frame="odom"), edge(0, 7)), "in the frame 'odom'"),
    ],
    ids=["door", "speed", "frame"],
)
def test_what_a_plan_will_not_keep_to_is_warned_of(tmp_path, text, message):
    with pytest.warns(InputWarning, match=message):
        read_lanes(write(tmp_path, "graph", text))


FAULTS = {
    "line 5: endid '3' is the id of no node": route_graph(*NODES, edge(0, 3)),
    "line 5: the node id '7' is repeated from line 3": route_graph(*NODES, node(7, 0, 0)),
    "line 2: coordinates must begin with x and y": route_graph(node(0, 1)),
    "line 2: coordinates: y must be a number, not 'far'": route_graph(node(0, 1, "far")),
    "line 2: coordinates: x must be a finite number": route_graph(node(0, float("nan"), 1)),
    "line 2: a node has no id": route_graph(node(None, 1, 1)),
    "line 5: .* is an edge, but this has no endid": route_graph(*NODES, edge(0, None)),
    "the graph has no lane": route_graph(*NODES),
    "are they in metres": route_graph(*NODES, node(3, 4e6, 5e6), edge(0, 3)),
    "line 7: a lane's vertex must be from 0 to 2, not 3": NAV_GRAPH.replace(
        "2, {}]\n    v", "3]\n    v"
    ),
    "line 6: a lane's vertex must be from 0 to 2, not -1": NAV_GRAPH.replace("[1, 0,", "[-1, 0,"),
    r"line 6: a lane must be \[from, to": NAV_GRAPH.replace("[1, 0, {}]", "[1]"),
    "the level has no vertices": NAV_GRAPH.replace("vertices", "points"),
    "levels 'L1', 'L2'; choose one .* graph#L1": NAV_GRAPH + SECOND_LEVEL,
    "a building of Open-RMF's traffic editor": NAV_GRAPH.replace("2, {name: a}", "2, 0, a"),
    "this is no graph of lanes": "image: floor.pgm\nresolution: 0.05",
    "the file is empty": "",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_graph_is_refused_with_its_cause(tmp_path, message):
    with pytest.raises(InputError, match=message):
        read_lanes(write(tmp_path, "graph", FAULTS[message]))


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("office_nav.yaml", 54, (6.898, -2.025, 10.248, -3.092)),
        ("sample_graph.geojson", 24, (0, 0, 1, 0)),
    ],
)
def test_the_samples_of_nav2_and_open_rmf_are_read(data_folder, name, count, first):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        lanes = read_lanes(data_folder / "traffic" / "graphs" / name)
    assert len(lanes) == count
    assert (*lanes[0].start, *lanes[0].end) == pytest.approx(first, abs=1e-3)
