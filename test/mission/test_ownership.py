"""Each piece of a mission's state is written by one module only."""

import ast
from pathlib import Path

import pytest

MISSION = Path(__file__).parents[2] / "cmrta_ros/mission"
# A module may write to `self`, to the classes that it defines, and to those of this other file.
ALSO_OWNS = {"tasks/registry.py": "tasks/record.py", "fleet/fleet.py": "fleet/record.py"}
MUTATORS = {"add", "append", "clear", "discard", "extend", "pop", "popitem", "remove", "update"}


def declared_fields(source):
    classes = [node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)]
    lines = [line for node in classes for line in node.body]
    return {line.target.id for line in lines if isinstance(line, ast.AnnAssign)}


def written_fields(source):
    """Yield each attribute, but of `self`, that is set, deleted, or changed as a collection."""
    for node in ast.walk(ast.parse(source)):
        target = None
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            target = node.value if isinstance(node, ast.Subscript) else node
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in MUTATORS:
            target = node.func.value
        if isinstance(target, ast.Attribute) and ast.unparse(target.value) != "self":
            yield target.attr


def test_no_module_writes_to_the_fields_of_another():
    sources = {
        path.relative_to(MISSION).as_posix(): path.read_text(encoding="utf-8")
        for path in MISSION.rglob("*.py")
    }
    for name, source in sources.items():
        owned = declared_fields(source) | declared_fields(sources[ALSO_OWNS.get(name, name)])
        assert set(written_fields(source)) <= owned, name


@pytest.mark.parametrize(
    "line", ["task.x = 1", "task.x += 1", "del task.x[0]", "self._fleet.x.add(1)", "a, b.x = c"]
)
def test_each_kind_of_write_is_noticed(line):
    assert list(written_fields(line)) == ["x"]
