"""The public names of the library, and how each is called."""

import dataclasses
import importlib
import inspect

import pytest

from released import breaks, recorded

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
_GATHERING = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
_PROTOCOLS = ("__getitem__", "__iter__", "__len__")


def calling(function):
    """Describe the parameters that have a place, and the default of each that has a name."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = [p for p in parameters if p.kind not in (*_GATHERING, p.POSITIONAL_ONLY)]
    return {
        "places": {str(n): p.name for n, p in enumerate(parameters) if p.kind in _POSITIONAL},
        "names": dict.fromkeys((p.name for p in named), True),
        "defaults": {p.name: _shown(p.default) for p in named if p.default is not p.empty},
    }


def _shown(default):
    """A dataclass may gain fields, and its own defaults are checked with it."""
    return type(default).__name__ if dataclasses.is_dataclass(default) else repr(default)


def description(thing):
    if not inspect.isclass(thing):
        return {"call": calling(thing)}
    if issubclass(thing, BaseException):
        return {"is a": {base.__name__: True for base in thing.__mro__}}
    members = {}
    for name, member in inspect.getmembers(thing):
        is_inherited = hasattr(tuple, name) and issubclass(thing, tuple)
        if (not name.startswith("_") or name in _PROTOCOLS) and not is_inherited:
            members[name] = {"call": calling(member)} if inspect.isroutine(member) else {}
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
    members |= {field.name: {} for field in fields if not field.name.startswith("_")}
    abstract = sorted(getattr(thing, "__abstractmethods__", ()))
    return {"call": calling(thing), "members": members, "a subclass must have": abstract}


def newly_required(old, new):
    """List the parameters without a default that a call written for `old` does not give."""
    found = []
    if "call" in old and "call" in new:
        given = old["call"]["names"].keys() | new["call"]["defaults"].keys()
        found += [f"{name} is required" for name in new["call"]["names"] if name not in given]
    for name, member in old.get("members", {}).items():
        found += newly_required(member, new.get("members", {}).get(name, {}))
    return found


def differences(old, thing):
    new = description(thing)
    return breaks(old, new) + newly_required(old, new)


@pytest.mark.parametrize("path", recorded("python.json"))
def test_a_public_name_is_there_and_takes_the_same_calls(path):
    module_name, _, name = path.rpartition(".")
    module = importlib.import_module(module_name)
    assert name in getattr(module, "__all__", [name])
    assert differences(recorded("python.json")[path], getattr(module, name)) == []


@pytest.mark.parametrize(
    ("changed", "is_break"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, False),
        (lambda a=0, b=1, c=2: None, False),
        (lambda a, b=1: None, True),
        (lambda a, b=1, *, c=3: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
        (lambda z, b=1, *, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
    ],
)
def test_only_what_breaks_a_call_counts(changed, is_break):
    assert bool(differences(description(lambda a, b=1, *, c=2: None), changed)) == is_break
