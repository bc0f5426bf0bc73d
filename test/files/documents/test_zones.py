import json
from pathlib import Path

import pytest
from support.text_files import write

from cmrta_ros import InputError, InputWarning, Lane, Zone
from cmrta_ros.files import read_problem, read_problem_file, read_robots, read_zones

MAP = Path(__file__).parents[3] / "examples" / "floor.yaml"
CORNERS = [[4, 2], [5, 2], [5, 14], [4, 14]]
FIELDS = f"kind: one_way, heading: 1.57, polygon: {CORNERS}"
AISLE = Zone("aisle-3", "one_way", CORNERS, 1.57)
FLEET = "robots: [{name: a, x: 2, y: 1}]\ntasks: [{id: t, x: 3, y: 1}]\n"
GRAPH = "levels: {L1: {lanes: [[0, 1, {}]], vertices: [[2, 1, {}], [3, 1, {}]]}}"


@pytest.mark.parametrize(
    "text",
    [
        f"zones: [{{id: aisle-3, {FIELDS}}}]",
        f"zones: {{aisle-3: {{{FIELDS}}}}}",
        f"zones: {{id: aisle-3, {FIELDS}}}",
        f"zones: [{{id: aisle-3, {FIELDS.replace('[4, 14]', '{x: 4, y: 14}, [4, 2]')}}}]",
        json.dumps({"zones": [vars(AISLE)]}),
    ],
)
def test_a_file_of_zones_alone_has_no_tasks(tmp_path, text):
    path = write(tmp_path, "site.yaml", text)
    contents = read_problem_file(path)
    assert (contents.zones, contents.tasks) == ((AISLE,), ())
    assert read_zones(path) == (AISLE,)


@pytest.mark.parametrize(
    "lanes", ["lanes: g.yaml\nlanes_only: true", "settings: {lanes_file: g.yaml, lanes_only: yes}"]
)
def test_a_problem_file_gives_its_rules_to_the_metric(tmp_path, lanes):
    write(tmp_path, "g.yaml", GRAPH)
    text = f"map: {MAP}\n{FLEET}{lanes}\nzones: [{{id: aisle-3, {FIELDS}}}]"
    problem = read_problem(path := write(tmp_path, "p.yaml", text))
    rules = problem.metric.rules
    assert (rules.zones, rules.lanes) == ((AISLE,), (Lane((2, 1), (3, 1)),))
    assert rules.lanes_only
    other = read_problem(path, zones=[], lanes=[((3, 1), (2, 1))], lanes_only=False).metric.rules
    assert (other.zones, other.lanes, other.lanes_only) == ((), (Lane((3, 1), (2, 1)),), False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"zones: [{{{FIELDS}}}]", "zones need a map; name one with --map"),
        ("lanes: g.yaml", "lanes need a map"),
        ("lanes: gone.yaml", "gone.yaml: cannot read it"),
        ("lanes_only: true", "lanes_only is set, but there are no lanes"),
        ("zones: none", "line 3: zones must be a list"),
        (
            f"zones:\n- {{id: a, {FIELDS}}}\n- {{id: a, {FIELDS}}}",
            "line 5: .* repeated from line 4",
        ),
        (f"zones:\n- {{{FIELDS}, headng: 1}}", "line 4: unknown key .* did you mean 'heading'"),
        (f"zones:\n- {{kind: oneway, polygon: {CORNERS}}}", "line 4: .* did you mean 'one_way'"),
        (
            "zones:\n- {kind: keepout, polygon: [0, 0, 1, 1]}",
            r"line 4: .*corner 1 must be \[x, y\]",
        ),
        ("zones:\n- {kind: keepout, polygon: [[0, 0], [1,5, 2]]}", "corner 2 .* but has 3 values"),
        (
            "zones:\n- {id: z, kind: keepout, polygon: []}",
            "line 4: zone 'z': polygon needs at least",
        ),
    ],
)
def test_bad_rules_are_refused_with_their_cause(tmp_path, text, message):
    write(tmp_path, "g.yaml", GRAPH)
    with pytest.raises(InputError, match=message):
        read_problem(write(tmp_path, "p.yaml", FLEET + text))


def test_another_programs_zones_are_still_waypoints(tmp_path):
    path = write(tmp_path, "w.yaml", "zones:\n- {name: a, x: 1, y: 2}\n- {name: b, x: 3, y: 4}")
    assert [task.position for task in read_problem_file(path).tasks] == [(1, 2), (3, 4)]


def test_rules_in_a_file_of_robots_are_warned_of(tmp_path):
    with pytest.warns(InputWarning, match="not read from a file of robots.*zones"):
        read_robots(write(tmp_path, "r.yaml", f"{FLEET}zones: [{{{FIELDS}}}]"))
