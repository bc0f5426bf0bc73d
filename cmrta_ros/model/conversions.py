"""Make the model's objects from the plain values that a caller may give in their place."""

import dataclasses
import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from cmrta_ros.model import checks
from cmrta_ros.model.errors import InputError, did_you_mean
from cmrta_ros.model.pose import Point, Pose

_Model = TypeVar("_Model")


def pose_fields(value: object, what: str) -> Mapping[str, Any]:
    """Return the fields of a `Pose`, of (x, y) or (x, y, yaw), or of a mapping."""
    if isinstance(value, Mapping):
        return value
    if isinstance(value, Pose):
        return {"x": value.x, "y": value.y, "yaw": value.yaw}
    parts = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(parts, tuple | list) and len(parts) in (2, 3):
        return dict(zip(("x", "y", "yaw"), parts, strict=False))
    raise InputError(
        f"{what} must be a pose, an (x, y) pair or a mapping, not {reprlib.repr(value)}"
    )


def checked_point(value: object, what: str) -> Point:
    """Return the (x, y) of a pair, of a `Pose`, or of a mapping with those keys."""
    parts = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, Pose):
        parts = value.position
    elif isinstance(value, Mapping) and value.keys() == {"x", "y"}:
        parts = value["x"], value["y"]
    if not isinstance(parts, tuple | list) or len(parts) != 2:
        raise InputError(f"{what} must be [x, y], not {reprlib.repr(value)}")
    return checks.number(parts[0], f"{what}: x"), checks.number(parts[1], f"{what}: y")


def convert(kind: type[_Model], fields: Mapping[str, Any], what: str) -> _Model:
    """Return the dataclass `kind` with these `fields`. An InputError names `what` is at fault."""
    known = {field.name: field.default for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    for key in fields:
        if key not in known:
            raise InputError(
                f"{what}: unknown key {reprlib.repr(key)}{did_you_mean(str(key), known)}"
            )
    for key, default in known.items():
        if default is dataclasses.MISSING and key not in fields:
            raise InputError(f"{what} has no {key}")
    try:
        return kind(**fields)
    except InputError as error:
        # The message opens with what the object calls itself, and `what` says that better.
        raise InputError(
            f"{what}: {str(error).removeprefix(f'{kind.__name__.lower()}: ')}"
        ) from None
