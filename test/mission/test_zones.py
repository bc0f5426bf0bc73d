import numpy as np
import pytest
from support.missions import finish, give, job, next_plan, record, routes, world_with
from support.sites import box, ring

from cmrta_ros import InputError, Zone
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import Mission, Settings, commands
from cmrta_ros.model import SiteRules

EASTWARD = Zone("south", "one_way", box(1, 0, 7, 1), 0)
WESTWARD = Zone("south", "one_way", box(1, 0, 7, 1), 3.14)
SPILL = Zone("spill", "keepout", box(3, 4, 5, 5))


def metres_west(mission):
    return mission.view().metric.matrix(np.array([(6, 0.5), (2, 0.5)]))[0, 1]


def test_a_task_waits_in_a_zone_that_is_set_live_and_is_done_once_that_is_lifted():
    world = world_with((0.5, 0.5), metric=MapMetric(ring()))
    give(world, job("t", 4, 4.5))
    world.mission.apply(commands.SetZones([SPILL]))
    next_plan(world)
    assert routes(world) == {"a": []}
    assert "inside the keep-out zone 'spill'" in record(world, "t").reason
    world.mission.apply(commands.SetZones([]))
    finish(world)
    assert world.mission.view().done == 1


@pytest.mark.parametrize("is_in_metric", [False, True])
def test_live_zones_are_laid_over_the_sites_own(is_in_metric):
    mission = Mission(Settings())
    mission.apply(commands.SetSiteRules(SiteRules(() if is_in_metric else [EASTWARD])))
    mission.apply(commands.SetMetric(MapMetric(ring(), zones=[EASTWARD] * is_in_metric)))
    for command, zones, metres in [
        (commands.SetZones([SPILL]), (EASTWARD, SPILL), np.inf),
        (commands.SetZones([WESTWARD]), (WESTWARD,), 4),
        (commands.SetZones([], ["south"]), (), 4),
        (commands.SetZones([]), (EASTWARD,), 16),
    ]:
        mission.apply(command)
        assert mission.view().zones == zones
        assert metres_west(mission) == pytest.approx(metres, rel=0.02)


def test_the_same_zones_again_keep_the_known_distances():
    mission = Mission(Settings())
    mission.apply(commands.SetMetric(MapMetric(ring())))
    mission.apply(commands.SetZones([EASTWARD]))
    metric = mission.view().metric
    mission.apply(commands.SetZones([EASTWARD]))
    assert mission.view().metric is metric


def test_live_zones_outlive_a_restart_and_wait_for_a_map(tmp_path):
    site = commands.SetSiteRules(SiteRules([SPILL]))
    first = Mission(Settings(), state_file=tmp_path / "state")
    first.apply(site)
    first.apply(commands.SetZones([EASTWARD], ["spill"]))
    first.tick()
    first.abort()
    mission = Mission(Settings(), state_file=tmp_path / "state")
    mission.apply(site)
    assert mission.view().zones == (EASTWARD,)
    assert "until there is a map" in mission.view().alerts["zones"].text
    mission.apply(commands.SetMetric(MapMetric(ring())))
    assert metres_west(mission) == pytest.approx(16, rel=0.02)
    assert "zones" not in mission.view().alerts
    mission.close()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (commands.SetZones([SPILL, SPILL]), "'spill' is used 2 times"),
        (commands.SetZones([SPILL], ["suoth"]), "no zone 'suoth' to lift; did you mean 'south'"),
        (
            commands.SetZones([Zone(f"z{n}", "exclusive", SPILL.polygon) for n in range(500)]),
            "more zones than the limit of 500",
        ),
    ],
)
def test_refused_zones_change_nothing(command, message):
    mission = Mission(Settings())
    mission.apply(commands.SetMetric(metric := MapMetric(ring(), zones=[EASTWARD])))
    with pytest.raises(InputError, match=message):
        mission.apply(command)
    assert (mission.view().zones, mission.view().metric) == ((EASTWARD,), metric)


@pytest.mark.filterwarnings("error")
def test_a_zone_off_the_map_is_an_alert_until_it_is_lifted():
    mission = Mission(Settings())
    mission.apply(commands.SetMetric(MapMetric(ring())))
    mission.apply(commands.SetZones([Zone("far", "keepout", box(50, 50, 60, 60))]))
    assert "off the map" in mission.view().alerts["zones"].text
    mission.apply(commands.SetZones([]))
    assert not mission.view().alerts
