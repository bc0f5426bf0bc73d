"""Stations and named places, painted on the floor of a Gazebo world."""

from xml.etree.ElementTree import Element

from cmrta_ros.model import Problem
from cmrta_ros.sim.gazebo.sdf import paint, pose, shape, tag

_STATION_COLOURS = {"charger": (1.0, 0.8, 0.1), "unload": (0.2, 0.2, 0.2)}
_PLACE_COLOUR = (0.6, 0.75, 0.9)
# Metres. A station is the smaller and the thicker, as it may lie on a place.
_STATION = shape("cylinder", radius=0.4, length=0.008)
_PLACE = shape("box", size=(1.0, 1.0, 0.004))


def markings_model(problem: Problem) -> Element:
    """Return an SDF model with a disc for each station and a square for each place.

    They stop no robot. They are numbered, since Gazebo refuses names that a problem may have.
    """
    marks = [
        *((s.kind, s.position, _STATION, _STATION_COLOURS[s.kind]) for s in problem.stations),
        *(("place", p.position, _PLACE, _PLACE_COLOUR) for p in problem.places.values()),
    ]
    visuals = [
        tag("visual", pose(*position), geometry, paint(*colour), name=f"{kind}{number}")
        for number, (kind, position, geometry, colour) in enumerate(marks)
    ]
    link = tag("link", *visuals, name="paint")
    # The hyphen keeps its name apart from any robot's.
    return tag("model", tag("static", "true"), link, name="floor-markings")
