"""The `extras` of a message, and the package's own `cmrta.` keys among them."""

import math
from collections.abc import Iterable, Mapping, Sequence

from diagnostic_msgs.msg import KeyValue

from cmrta_ros.model import InputError, checks
from cmrta_ros.model.limits import MAX_MAGNITUDE

_PREFIX = "cmrta."
# A result is repeated in every state until it is acknowledged, and is then stored.
_MAX_RESULT_KEYS = 100
_MAX_RESULT_CHARACTERS = 10_000


class OwnExtras:
    """Reads the `cmrta.` keys, each named without that prefix. Bad values raise InputError."""

    def __init__(self, extras: Iterable[KeyValue]) -> None:
        self._values = {extra.key: extra.value for extra in extras}

    def text(self, name: str) -> str | None:
        """Return the value, or None without one."""
        return self._values.get(_PREFIX + name)

    def number(self, name: str, *, least: float = 0, most: float = MAX_MAGNITUDE) -> float | None:
        """Return the value, which must be in [least, most], or None without one."""
        if (text := self.text(name)) is None:
            return None
        what = f"the extra {_PREFIX}{name}"
        try:
            value = float(text)
        except ValueError:
            raise InputError(f"{what} must be a number, not {text[:40]!r}") from None
        return checks.number(value, what, least=least, most=most)

    def limit(self, name: str) -> float | None:
        """Return a `number` that may be infinite."""
        return self.number(name, most=math.inf)

    def flag(self, name: str) -> bool:
        """Return whether the value is "true". Without one it is "false"."""
        if (text := self.text(name)) not in ("true", "false", None):
            raise InputError(f"the extra {_PREFIX}{name} must be true or false, not {text!r:.40}")
        return text == "true"


def own_extras_to_message(values: Mapping[str, str | float | None]) -> list[KeyValue]:
    """Return a `cmrta.` key for each name whose value is not None."""
    return [KeyValue(key=_PREFIX + k, value=str(v)) for k, v in values.items() if v is not None]


def extras_to_message(extras: Iterable[tuple[str, str]]) -> list[KeyValue]:
    return [KeyValue(key=key, value=value) for key, value in extras]


def check_no_extras(extras: Sequence[KeyValue], what: str = "") -> None:
    """Raise InputError, beginning with `what`, for any key: it is a rule of a later version."""
    if extras:
        text = f"this version does not know the extra {extras[0].key!r}"
        raise InputError(f"{what}: {text}" if what else text)


def result_extras_from_message(extras: Sequence[KeyValue]) -> tuple[tuple[str, str], ...]:
    """Return the pairs that work has given. Too many become one pair that says so."""
    characters = sum(len(extra.key) + len(extra.value) for extra in extras)
    if len(extras) <= _MAX_RESULT_KEYS and characters <= _MAX_RESULT_CHARACTERS:
        return tuple((extra.key, extra.value) for extra in extras)
    # To refuse the whole message would lose the outcome, and the work would be done again.
    size = f"{len(extras):,} keys and {characters:,} characters"
    limit = f"{_MAX_RESULT_KEYS} and {_MAX_RESULT_CHARACTERS:,}"
    return ((f"{_PREFIX}refused", f"the extras had {size}, but the limits are {limit}"),)
