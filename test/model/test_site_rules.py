import math
from dataclasses import replace

import numpy as np
import pytest
from support.sites import box, ring

from cmrta_ros import InputError, Lane, Problem, Zone
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import SiteRules

SQUARE = box(0, 0, 1, 1)
ZONE, OTHER = Zone("a", "keepout", SQUARE), Zone("b", "exclusive", SQUARE)
LANE = Lane((2, 0.5), (6, 0.5))


def circle(corners):
    return [(math.cos(a), math.sin(a)) for a in np.linspace(0, math.tau, corners, endpoint=False)]


def test_repeated_corners_are_dropped_and_arrays_are_taken():
    assert Zone("a", "keepout", np.array([*SQUARE[:2], *SQUARE[1:], SQUARE[0]])) == ZONE


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"id": " "}, "a zone id must be text"),
        ({"kind": "keep-out"}, "kind must be .* did you mean 'keepout'"),
        ({"kind": "one_way"}, "needs a heading"),
        ({"kind": "one_way", "heading": 90}, "in radians, .* 90 degrees are 1.571"),
        ({"kind": "one_way", "heading": math.nan}, "heading must be a finite number"),
        ({"heading": 0}, "only a one_way zone has a heading"),
        ({"polygon": "square"}, "must be a list of corners"),
        ({"polygon": [(0, 0), (1, 1), (0, 0)]}, "at least 3 different corners, but has 2"),
        ({"polygon": [(0, 0), (0.1, 0.1), (0.3, 0.3)]}, "has no area"),
        ({"polygon": [(0, 0), (1, 1), (1, 0), (0, 1)]}, r"crosses itself: .* \(0, 0\) to \(1, 1\)"),
        ({"polygon": [*SQUARE, (0, math.inf)]}, "corner 5: y must be a finite number"),
        ({"polygon": [*SQUARE, (0, 1, 2)]}, r"corner 5 must be \[x, y\]"),
        ({"polygon": circle(501)}, "more corners than the limit of 500"),
    ],
)
def test_a_bad_zone_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        replace(ZONE, **fields)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"zones": [ZONE, ZONE]}, "the zone id 'a' is used 2 times"),
        ({"zones": [SQUARE]}, "zones must all be Zone"),
        ({"zones": ZONE}, "zones must be a list of Zone"),
        ({"zones": [{"id": "a", "kind": "keepout"}]}, r"zones\[0\] has no polygon"),
        ({"zones": [ZONE] * 501}, "more zones than the limit of 500"),
        ({"zones": [Zone(k, "keepout", circle(460)) for k in "abcdefghijk"]}, "5,060 corners"),
        ({"lanes": "graph.geojson"}, "use cmrta_ros.files.read_lanes"),
        ({"lanes": [SQUARE]}, "a lane must be a Lane or two points"),
        ({"lanes": [LANE] * 50_001}, "more lanes than the limit of 50,000"),
        ({"lanes_only": True}, "there are no lanes"),
    ],
)
def test_bad_rules_are_refused(rules, message):
    with pytest.raises(InputError, match=message):
        SiteRules(**rules)


def test_a_problems_own_rules_replace_its_metrics_and_the_others_go_with_the_metric():
    metric = MapMetric(ring(), zones=[ZONE], lanes=[LANE])
    problem = Problem([], [], metric=metric)
    assert problem.metric is metric
    other = MapMetric(ring(), zones=[OTHER])
    assert replace(problem, metric=other).metric.rules == SiteRules([OTHER])
    assert replace(problem, use_all_robots=True).metric is metric
    changed = replace(problem, zones=[vars(OTHER)], lanes_only=True)
    assert changed.metric.rules == SiteRules([OTHER], [LANE], lanes_only=True)


@pytest.mark.parametrize(("name", "value"), [("zones", [ZONE]), ("lanes", [LANE])])
def test_rules_without_a_map_are_refused(name, value):
    with pytest.raises(InputError, match=f"{name} need a map"):
        Problem([], [], **{name: value})
