import numpy as np
import pytest
from matplotlib.figure import Figure
from support.sites import box, inside, ring

from cmrta_ros import Zone
from cmrta_ros.maps import MapMetric
from cmrta_ros.viz.floor import draw_planned_floor

WEST = Zone("south", "one_way", box(1, 0, 7, 1), np.pi)


def drawn(**rules):
    axes = Figure().add_subplot()
    return axes, draw_planned_floor(axes, MapMetric(ring(), **rules))


def arrows(collection):
    """Return the tip of each arrowhead, and the way that it points."""
    one, tips, other = np.transpose(collection.get_segments(), (1, 0, 2))
    return tips, np.sign((2 * tips - one - other).round(9))


def test_each_kind_of_rule_has_a_legend_entry_and_none_widens_the_view():
    zones = [WEST, Zone("k", "keepout", box(0, 2, 1, 3)), Zone("e", "exclusive", box(7, 2, 1e9, 3))]
    axes, handles = drawn(zones=zones, lanes=[((1, 4.5), (7, 4.5))])
    labels = [handle.get_label() for handle in handles]
    assert labels == ["keep-out zone", "one-way zone", "exclusive zone", "lane"]
    assert axes.dataLim.extents == pytest.approx([0, 0, 8, 5])
    assert drawn()[1] == []


def test_arrows_lie_in_a_one_way_zone_and_point_its_way():
    tips, directions = arrows(drawn(zones=[WEST])[0].collections[-1])
    assert len(tips) > 1
    assert inside(WEST.polygon, tips).all()
    assert (directions == (-1, 0)).all()


def test_only_a_lane_without_a_way_back_has_an_arrow():
    lanes = [((1, 0.5), (7, 0.5)), ((7, 0.5), (1, 0.5)), ((0.5, 1), (0.5, 4))]
    tips, directions = arrows(drawn(lanes=lanes)[0].collections[-1])
    assert tips == pytest.approx(np.array([(0.5, 2.5)]), abs=0.1)
    assert directions.tolist() == [[0, 1]]
