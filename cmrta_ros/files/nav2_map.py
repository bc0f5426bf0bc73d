"""Read a map as Nav2's map server does: a YAML file, and the image that it names."""

import math
import os
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.files.documents import read_document
from cmrta_ros.files.entry import Entry
from cmrta_ros.files.map_image import read_image
from cmrta_ros.files.text import PathLike, Place, likely, quote, suggestion
from cmrta_ros.maps.limits import MIN_RESOLUTION
from cmrta_ros.maps.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from cmrta_ros.model import InputError, Pose, checks

_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_MODES = ("trinary", "scale", "raw")
# The grey in which Nav2's map saver paints unknown cells.
_UNKNOWN_GREY = 205


@dataclass(frozen=True)
class _Shading:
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
    """Read a Nav2 map from its YAML file. Where ROS distributions differ, this follows Kilted."""
    fields = _fields(read_document(path))
    resolution = _number(fields["resolution"], "resolution", least=MIN_RESOLUTION)
    origin, shading = _origin(fields["origin"]), _shading(fields)
    image = _image_path(fields["image"])
    _warn_of_moved_image(fields["image"], image)
    greys, see_through = read_image(image, fields["image"].place)
    values = shading.value_of_each_grey()
    cells = values[greys]
    if see_through is not None and shading.mode != "raw":
        cells[see_through] = UNKNOWN
    if values[_UNKNOWN_GREY] == FREE and (cells[greys == _UNKNOWN_GREY] == FREE).any():
        fields["free_thresh"].place.warn(
            f"with free_thresh {shading.free_thresh:g}, the grey of unknown space "
            f"({_UNKNOWN_GREY}) counts as free, as it does for Nav2; 0.196 keeps it unknown"
        )
    return OccupancyMap(cells[::-1], resolution, origin)


def image_of_map(path: PathLike) -> Path:
    """Return the image that `read_map` reads for this YAML file."""
    return _image_path(read_document(path).fields("a map file")["image"])


def _fields(document: Entry) -> dict[str, Entry]:
    """Other keys are allowed, as in Nav2, but a misspelling must not pass in silence."""
    fields = document.fields("a map file")
    absent = [key for key in (*_REQUIRED, "mode") if key not in fields]
    for key, entry in fields.items():
        if key in (*_REQUIRED, "mode") or not (meant := likely(key, absent, similarity=0.75)):
            continue
        doubt = f"unknown key {quote(key)}; did you mean {meant!r}?"
        if meant in _REQUIRED:
            raise entry.error(doubt)
        entry.place.warn(doubt)
    if missing := [key for key in absent if key in _REQUIRED]:
        raise Place(document.path).error(f"the map file has no {', '.join(missing)}")
    return fields


def _number(entry: Entry, what: str, **bounds: float) -> float:
    value = entry.number(what)
    try:
        return checks.number(value, what, **bounds)
    except InputError as error:
        raise entry.error(str(error)) from None


def _origin(entry: Entry) -> Pose:
    items = entry.items("origin")
    if len(items) != 3:
        raise entry.error(f"origin must be three numbers, [x, y, yaw], not {len(items)}")
    if math.isnan(items[2].number("each part of origin")):
        entry.place.warn(
            "the origin's yaw is not a number, as ROS 1's map saver writes when the map has no "
            "orientation; it is taken as 0, so write 0 there"
        )
        items = items[:2]
    origin = Pose(*(_number(item, "each part of origin") for item in items))
    if origin.yaw:
        entry.place.warn(
            f"the map is turned by its origin's yaw of {origin.yaw:g}, but Nav2's costmaps and "
            "AMCL ignore that yaw, so robots that use them will see the walls elsewhere"
        )
    return origin


def _shading(fields: dict[str, Entry]) -> _Shading:
    mode = fields["mode"].text("mode").lower() if "mode" in fields else _MODES[0]
    if mode not in _MODES:
        raise fields["mode"].error(f"unknown mode {quote(mode)}; {suggestion(mode, _MODES)}")
    free, occupied = (_number(fields[key], key) for key in ("free_thresh", "occupied_thresh"))
    if mode != "raw" and (free > occupied or occupied > 1):
        fields["occupied_thresh"].place.warn(
            f"free_thresh is {free:g} and occupied_thresh {occupied:g}, but they should rise in "
            "that order from 0 to 1, or walls may be lost"
        )
    return _Shading(mode, _negate(fields["negate"]), free, occupied)


def _negate(entry: Entry) -> bool:
    if isinstance(entry.value, str) and entry.value.removeprefix("-").isdecimal():
        return entry.number("negate") != 0
    return entry.flag("negate")


def _image_path(entry: Entry) -> Path:
    """A map that was copied from elsewhere often still names its image by the old path."""
    named = entry.text("image")
    path = entry.path.parent / named
    beside = entry.path.parent / PureWindowsPath(named).name
    # Path's own methods raise where the path leads through somebody else's home.
    is_moved = not os.path.exists(path) and os.path.isfile(beside)  # noqa: PTH110, PTH113
    return beside if is_moved else path


def _warn_of_moved_image(entry: Entry, image: Path) -> None:
    named = entry.text("image")
    if image != entry.path.parent / named:
        entry.place.warn(
            f"there is no image {named!r}, so {image.name!r} beside this file is used; "
            f"Nav2 will not find it until this says 'image: {image.name}'"
        )
