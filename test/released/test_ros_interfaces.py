"""Messages, services and actions. One more field would part old nodes from new ones."""

import importlib

import pytest

from released import breaks, recorded

PARTS = {"msg": [""], "srv": ["Request", "Response"], "action": ["Goal", "Result", "Feedback"]}


def description(path):
    folder, name = path.split("/")
    whole = getattr(importlib.import_module(f"cmrta_ros.{folder}"), name)
    return {part: _message(getattr(whole, part) if part else whole) for part in PARTS[folder]}


def _message(kind):
    blank = kind()
    constants = [name for name in dir(kind) if name.isupper() and not name.startswith("_")]
    return {
        "fields": [
            " ".join([field_type, name, *_default(getattr(blank, name))])
            for name, field_type in kind.get_fields_and_field_types().items()
        ],
        "constants": {
            name: getattr(kind, name)
            for name in constants
            if name != "SLOT_TYPES" and not name.endswith("__DEFAULT")
        },
    }


def _default(value):
    if hasattr(value, "get_fields_and_field_types"):
        return []
    return [repr(value if isinstance(value, str | int | float) else list(value))]


@pytest.mark.parametrize("path", recorded("interfaces.json"))
def test_an_interface_has_the_same_fields_defaults_and_constants(path):
    assert breaks(recorded("interfaces.json")[path], description(path)) == []
