"""Read a map as Nav2's map server does: a YAML file, and the image that it names."""

import math
import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.files.diagnostics import Location, closest_match, quote, suggestion
from cmrta_ros.files.documents.element import Element
from cmrta_ros.files.documents.parser import read_document
from cmrta_ros.files.map_image import read_image
from cmrta_ros.files.text import PathLike
from cmrta_ros.maps.limits import MIN_RESOLUTION
from cmrta_ros.maps.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from cmrta_ros.model import InputError, Pose, checks

_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_MODES = ("trinary", "scale", "raw")
# The grey in which Nav2's map saver paints unknown cells.
_UNKNOWN_GREY = 205


@dataclass(frozen=True)
class _Thresholds:
    """How greys become cell values."""

    mode: str
    negate: bool
    free_thresh: float
    occupied_thresh: float

    def value_of_each_grey(self) -> NDArray[np.int8]:
        greys = np.arange(256)
        values = np.full(256, UNKNOWN, dtype=np.int8)
        if self.mode == "raw":
            values[: OCCUPIED + 1] = greys[: OCCUPIED + 1]
            return values
        # Nav2 compares 32-bit floats, which decides the greys that lie on a threshold.
        brightness = greys.astype(np.float32) / np.float32(255)
        darkness = brightness if self.negate else np.float32(1) - brightness
        free, occupied = np.float32(self.free_thresh), np.float32(self.occupied_thresh)
        if self.mode == "scale":
            between = (darkness > free) & (darkness < occupied)
            share = (darkness[between] - free) / (occupied - free)
            values[between] = np.floor(share * OCCUPIED + 0.5)
        values[darkness >= occupied] = OCCUPIED
        values[darkness <= free] = FREE
        return values


def read_map(path: PathLike) -> OccupancyMap:
    """Return the map of a Nav2 map file: YAML that names an image.

    Where ROS distributions differ, this follows Kilted.
    """
    fields = _fields(read_document(path))
    resolution = _number(fields["resolution"], "resolution", least=MIN_RESOLUTION)
    origin, thresholds = _origin(fields["origin"]), _thresholds(fields)
    image = _image_path(fields["image"])
    _warn_of_moved_image(fields["image"], image)
    greys, transparent = read_image(image, fields["image"].location)
    values = thresholds.value_of_each_grey()
    cells = values[greys]
    if transparent is not None and thresholds.mode != "raw":
        cells[transparent] = UNKNOWN
    if values[_UNKNOWN_GREY] == FREE and (cells[greys == _UNKNOWN_GREY] == FREE).any():
        fields["free_thresh"].location.warn(
            f"with free_thresh {thresholds.free_thresh:g}, the grey of unknown space "
            f"({_UNKNOWN_GREY}) counts as free, as it does for Nav2; 0.196 keeps it unknown"
        )
    return OccupancyMap(cells[::-1], resolution, origin)


def map_image_path(path: PathLike) -> Path:
    """Return the image that `read_map` reads for this YAML file."""
    return _image_path(read_document(path).fields("a map file")["image"])


def _fields(document: Element) -> dict[str, Element]:
    """Return the keys of a map file. Nav2 allows others, so only misspellings are reported."""
    fields = document.fields("a map file")
    absent = [key for key in (*_REQUIRED, "mode") if key not in fields]
    for key, element in fields.items():
        if key in (*_REQUIRED, "mode") or not (
            intended := closest_match(key, absent, similarity=0.75)
        ):
            continue
        message = f"unknown key {quote(key)}; did you mean {intended!r}?"
        if intended in _REQUIRED:
            raise element.error(message)
        element.location.warn(message)
    if missing := [key for key in absent if key in _REQUIRED]:
        raise Location(document.path).error(f"the map file has no {', '.join(missing)}")
    return fields


def _number(element: Element, what: str, **bounds: float) -> float:
    value = element.number(what)
    try:
        return checks.number(value, what, **bounds)
    except InputError as error:
        raise element.error(str(error)) from None


def _origin(element: Element) -> Pose:
    items = element.items("origin")
    if len(items) != 3:
        raise element.error(f"origin must be three numbers, [x, y, yaw], not {len(items)}")
    if math.isnan(items[2].number("each part of origin")):
        element.location.warn(
            "the origin's yaw is not a number, as ROS 1's map saver writes when the map has no "
            "orientation; it is taken as 0, so write 0 there"
        )
        items = items[:2]
    origin = Pose(*(_number(item, "each part of origin") for item in items))
    if origin.yaw:
        element.location.warn(
            f"the map is turned by its origin's yaw of {origin.yaw:g}, but Nav2's costmaps and "
            "AMCL ignore that yaw, so robots that use them will see the walls elsewhere"
        )
    return origin


def _thresholds(fields: dict[str, Element]) -> _Thresholds:
    mode = fields["mode"].text("mode").lower() if "mode" in fields else _MODES[0]
    if mode not in _MODES:
        raise fields["mode"].error(f"unknown mode {quote(mode)}; {suggestion(mode, _MODES)}")
    free, occupied = (_number(fields[key], key) for key in ("free_thresh", "occupied_thresh"))
    if mode != "raw" and (free > occupied or occupied > 1):
        fields["occupied_thresh"].location.warn(
            f"free_thresh is {free:g} and occupied_thresh {occupied:g}, but they should rise in "
            "that order from 0 to 1, or walls may be lost"
        )
    return _Thresholds(mode, _negate(fields["negate"]), free, occupied)


def _negate(element: Element) -> bool:
    if isinstance(element.value, str) and element.value.removeprefix("-").isdecimal():
        return element.number("negate") != 0
    return element.flag("negate")


def _image_path(element: Element) -> Path:
    """Return the image's path, or that of one beside the map file if the named one is missing.

    A map that was copied from elsewhere often still names its image by the old path.
    """
    named = element.text("image")
    path = element.path.parent / named
    beside = element.path.parent / PureWindowsPath(named).name
    # Path's own methods raise where the path leads through somebody else's home.
    is_moved = not os.path.exists(path) and os.path.isfile(beside)  # noqa: PTH110, PTH113
    return beside if is_moved else path


def _warn_of_moved_image(element: Element, image: Path) -> None:
    named = element.text("image")
    if image != element.path.parent / named:
        element.location.warn(
            f"there is no image {named!r}, so {image.name!r} beside this file is used; "
            f"Nav2 will not find it until this says 'image: {image.name}'"
        )
