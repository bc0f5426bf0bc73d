"""A settings dataclass as a group of parameters. It needs no ROS, so launch files use it too."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import Field, fields
from typing import Any, Generic, TypeVar

from cmrta_ros.model import InputError, Pose

SettingsT = TypeVar("SettingsT")


class ParameterGroup(Generic[SettingsT]):
    """One parameter for each field of `settings_type` that is made with `setting`.

    Args:
        prefix: Comes before each field's name, as "paper." does.
        mutable: The fields that may change while the node runs. By default all may.

    Attributes:
        fields: By the parameter's name.
    """

    def __init__(
        self,
        settings_type: type[SettingsT],
        prefix: str = "",
        *,
        mutable: Collection[str] | None = None,
    ) -> None:
        self.prefix = prefix
        self.fields: Mapping[str, Field[Any]] = {
            prefix + item.name: item
            for item in fields(settings_type)  # type: ignore[arg-type]
            if "help" in item.metadata
        }
        self._settings_type = settings_type
        self._mutable = mutable

    def is_read_only(self, name: str) -> bool:
        return self._mutable is not None and self.fields[name].name not in self._mutable

    def build(self, values: Mapping[str, Any]) -> SettingsT:
        """Return the settings with those of `values` that are in this group. Raises InputError."""
        given = {
            item.name: coerce(name, item.default, values[name])
            for name, item in self.fields.items()
            if name in values
        }
        return self._settings_type(**given)


def coerce(name: str, default: object, value: Any) -> Any:
    """Return `value` in the type of `default`, or raise InputError naming the parameter.

    People and launch files write 1 for 1.0, and text with commas for a list.
    """
    kind = type(default)
    if value is None:
        raise InputError(f"{name} needs a value")
    if kind is tuple and not isinstance(value, bool | int | float):
        words = value.strip("[] ").split(",") if isinstance(value, str) else map(str, value)
        return tuple(filter(None, (word.strip().strip("'\"") for word in words)))
    if kind is float and type(value) is int:
        return float(value)
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is not kind:
        wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        raise InputError(f"{name} must be {wanted.get(kind, 'a list')}, not {value!r}")
    return value


def parse_pose(words: Sequence[str], name: str, *, alternatives: str = "") -> Pose | None:
    """Return the pose in a list parameter, or None if it is empty. Raises InputError.

    Args:
        alternatives: What else the parameter may be, for the error.
    """
    try:
        return Pose(*map(float, words)) if words else None
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be {alternatives}x, y and perhaps yaw as finite numbers, "
            f"not {', '.join(words)!r}"
        ) from None
