"""Each piece of a mission's state is written by one class only."""

import ast
from pathlib import Path

MISSION = Path(__file__).parents[2] / "cmrta_ros/mission"
# For each module that keeps records, the names by which it writes to them.
OWNERS = {
    "mission.py": {"self._context"},
    "tasks/registry.py": {"record", "self.counters"},
    "fleet/fleet.py": {"robot"},
    "assignments/routes.py": {"assignment", "self._robots[robot]"},
    "assignments/revisions.py": {"revision"},
    "assignments/handovers.py": {"unconfirmed"},
    "execution/activity.py": {"activity", "self._robots[robot]"},
}


def written_objects(path):
    """Return the expressions, other than `self`, whose attributes the file assigns or deletes."""
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    written = [node.value for node in attributes if not isinstance(node.ctx, ast.Load)]
    return set(map(ast.unparse, written)) - {"self"}


def test_no_module_assigns_to_the_fields_of_another():
    found = {path.relative_to(MISSION).as_posix(): path for path in MISSION.rglob("*.py")}
    written = {name: written_objects(path) for name, path in found.items()}
    assert {name: objects for name, objects in written.items() if objects} == OWNERS
