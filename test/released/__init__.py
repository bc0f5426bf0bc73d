"""What the first release promised. Anything may be added to it, and nothing removed or changed.

The files in recorded/ came from running that release, commit f007015, and never change.
"""

import json
from pathlib import Path

import pytest

RECORDED = Path(__file__).parent / "recorded"


def recorded(name):
    return json.loads((RECORDED / name).read_text(encoding="utf-8"))


def breaks(old, new, where=""):
    """List what `new` lacks of `old`, or has otherwise. Mappings may gain keys, at any depth."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{where}/{key} is gone" for key in old if key not in new]
        pairs = [(old[key], new[key], f"{where}/{key}") for key in old if key in new]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        found, pairs = [], [(old[n], new[n], f"{where}/{n}") for n in range(len(old))]
    else:
        is_same = new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)
        return [] if is_same and type(old) is type(new) else [f"{where} was {old!r}, is {new!r}"]
    return found + [each for pair in pairs for each in breaks(*pair)]
