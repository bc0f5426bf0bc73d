from support.stops import delivery_stop, station_stop, task_stop

from cmrta_ros.following.itinerary import Itinerary
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome

HERE = Pose(0, 0)


def test_only_loads_without_a_drop_off_count_and_only_until_they_are_unloaded():
    itinerary, loads = Itinerary(), []
    for stop, outcome in [
        (task_stop(HERE, "a", 1, load=2), DONE),
        (delivery_stop("pickup", HERE, 2), DONE),
        (station_stop("unload", HERE, 3), Outcome("failed")),
        (station_stop("unload", HERE, 4), DONE),
        (delivery_stop("dropoff", HERE, 5), DONE),
        (task_stop(HERE, "b", 6, load=1), DONE),
    ]:
        itinerary.record(stop, outcome, 0.0)
        loads.append((itinerary.load_done, itinerary.has_unloaded))
    assert loads == [(2, False)] * 3 + [(0, True), (0, True), (1, True)]
    assert [report.task_id for report in itinerary.reports] == ["a", "tote", "", "", "tote", "b"]
