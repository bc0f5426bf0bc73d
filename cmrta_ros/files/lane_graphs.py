"""Lanes from Nav2 route graphs (GeoJSON) and Open-RMF nav graphs (YAML)."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from cmrta_ros.files.diagnostics import errors_at, join_capped, quote, suggestion
from cmrta_ros.files.documents.element import Element, yaml_number
from cmrta_ros.files.documents.parser import read_document
from cmrta_ros.files.text import PathLike
from cmrta_ros.model import Lane, Point, SiteRules, checks

_NO_GRAPH = (
    "this is no graph of lanes: a Nav2 route graph has 'features', and an Open-RMF nav graph "
    "has 'levels'"
)
# What the other systems would act on. A plan here does not.
_UNREAD = (
    *("cost", "speed_limit", "abs_speed_limit", "penalty", "operations"),
    *("door_name", "lift", "mutex", "orientation_constraint"),
)


def read_lanes(path: PathLike, *, level: str | None = None) -> tuple[Lane, ...]:
    """Return the lanes of a Nav2 route graph or an Open-RMF nav graph, one for each direction.

    Args:
        level: Which level of a nav graph that has several. The path may end in `#level` instead.
    """
    file, named = split_level(Path(path))
    document, level = read_document(file), level or named
    keys = document.fields("the file") if isinstance(document.value, dict) else {}
    if "levels" in keys:
        lanes = _nav_graph(_level(keys["levels"], level))
    elif "features" not in keys:
        raise document.error(_NO_GRAPH)
    elif level:
        raise document.error(f"a Nav2 route graph has no levels, so none is named {quote(level)}")
    else:
        lanes = _route_graph(keys["features"])
    with errors_at(document.location):
        checked = tuple(SiteRules(lanes=lanes).lanes)
    if not checked:
        raise document.error("the graph has no lane between two different places")
    return checked


def split_level(path: Path) -> tuple[Path, str | None]:
    """Return the file and the level of a path such as `graph.yaml#L1`."""
    name, _, level = path.name.rpartition("#")
    is_split = name and level and not os.path.exists(path)  # noqa: PTH110 (never raises)
    return (path.parent / name, level) if is_split else (path, None)


def _route_graph(features: Element) -> list[Lane]:
    """Return the edges as straight lines between their nodes. Nav2 too ignores their geometry."""
    nodes: dict[float | str, tuple[Point, Element]] = {}
    edges = []
    for feature in features.items("features"):
        fields = feature.fields("a feature", required=("properties",))
        properties = fields["properties"].fields("properties")
        geometry = fields["geometry"].fields("geometry") if "geometry" in fields else {}
        if "type" in geometry and geometry["type"].value == "Point":
            label = fields["properties"].fields("a node", required=("id",))["id"]
            if (key := _node_id(label, "id")) in nodes:
                raise label.error(
                    f"the node id {quote(label.text('id'))} is repeated from line "
                    f"{nodes[key][1].line}"
                )
            place = fields["geometry"].fields("a node", required=("coordinates",))["coordinates"]
            nodes[key] = _point(place, "coordinates"), label
        else:
            what = "a feature that is no Point is an edge, but this"
            edges.append(fields["properties"].fields(what, required=("startid", "endid")))
        if "frame" in properties and properties["frame"].value not in ("map", "/map", ""):
            frame = quote(properties["frame"].text("frame"))
            features.location.warn(f"coordinates in the frame {frame} are taken as the map's")

    def end(edge: Mapping[str, Element], key: str) -> Point:
        if (node := _node_id(edge[key], key)) not in nodes:
            raise edge[key].error(f"{key} {quote(edge[key].text(key))} is the id of no node")
        return nodes[node][0]

    lanes = [Lane(end(edge, "startid"), end(edge, "endid")) for edge in edges]
    metadata = [edge["metadata"].value for edge in edges if "metadata" in edge]
    _warn_of_unread(features, [*edges, *(each for each in metadata if isinstance(each, dict))])
    return lanes


def _node_id(element: Element, what: str) -> float | str:
    """Return a key by which 7 and 7.0, as map editors write it, are one node."""
    number = yaml_number(text := element.text(what))
    return text if number is None else number


def _level(levels: Element, name: str | None) -> Element:
    known = levels.fields("levels")
    if not known:
        raise levels.error("the graph has no level")
    if name is None and len(known) > 1:
        raise levels.error(
            f"the graph has the levels {join_capped([quote(each) for each in known])}; choose one "
            f"by adding its name to the file's, as in {levels.path.name}#{next(iter(known))}"
        )
    if name is not None and name not in known:
        raise levels.error(f"the graph has no level {quote(name)}; {suggestion(name, known)}")
    return known[name or next(iter(known))]


def _nav_graph(level: Element) -> list[Lane]:
    fields = level.fields("the level", required=("vertices", "lanes"))
    listed = fields["vertices"].items("vertices")
    if any(len(vertex.items("a vertex")) > 3 for vertex in listed):
        raise level.error(
            "this is a building of Open-RMF's traffic editor, which may be drawn in pixels; give "
            "a nav graph that building_map_generator has made from it"
        )
    vertices = [_point(vertex, "a vertex") for vertex in listed]

    def end(element: Element) -> Point:
        number = element.number("a lane's vertex")
        with errors_at(element.location):
            last = len(vertices) - 1
            return vertices[checks.whole_number(number, "a lane's vertex", least=0, most=last)]

    lanes, properties = [], []
    for lane in fields["lanes"].items("lanes") if vertices else ():
        if len(parts := lane.items("a lane")) < 2:
            raise lane.error("a lane must be [from, to, properties], with numbers of vertices")
        lanes.append(Lane(end(parts[0]), end(parts[1])))
        properties += [part.value for part in parts[2:] if isinstance(part.value, dict)]
    _warn_of_unread(fields["lanes"], properties)
    return lanes


def _point(element: Element, what: str) -> Point:
    if len(parts := element.items(what)) < 2:
        raise element.error(f"{what} must begin with x and y")
    x, y = parts[0].number(f"{what}: x"), parts[1].number(f"{what}: y")
    with errors_at(element.location):
        return checks.number(x, f"{what}: x"), checks.number(y, f"{what}: y")


def _warn_of_unread(lanes: Element, properties: Iterable[Mapping[str, Element]]) -> None:
    stated = {
        key
        for each in properties
        for key, element in each.items()
        if element.value
        and not (isinstance(element.value, str) and yaml_number(element.value) == 0)
    }
    if unread := [key for key in _UNREAD if key in stated]:
        lanes.location.warn(f"plans ignore these properties of lanes: {', '.join(unread)}")
