from cmrta_ros.model import Problem, Station
from cmrta_ros.sim.gazebo.markings import markings_model


def test_stations_and_places_are_painted_where_they_are_and_stop_no_robot():
    stations = [Station("a::b", 1, 2, kind="charger"), Station("bin", kind="unload", place="__p__")]
    model = markings_model(Problem([], [], stations=stations, places={"__p__": (3, -4)}))
    assert {visual.get("name"): visual.findtext("pose") for visual in model.iter("visual")} == {
        "charger0": "1 2 0 0 0 0",
        "unload1": "3 -4 0 0 0 0",
        "place2": "3 -4 0 0 0 0",
    }
    assert model.find(".//collision") is None
