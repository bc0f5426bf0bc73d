"""The two shifts that the manual walks through, judged by what the simulated robots really did."""

import json
from collections import defaultdict
from itertools import pairwise

from support.command import EXAMPLES

from cmrta_ros.cli.main import main


def simulate(capsys, example, *flags):
    """Return each task's completions and the visits of each kind, for a run without mishaps."""
    assert main(["simulate", str(EXAMPLES / example), "--json", *flags]) == 0
    output, warnings = capsys.readouterr()
    run, visits = json.loads(output), defaultdict(list)
    assert (run["contacts"], warnings) == (0, "")
    for robot in run["robots"]:
        assert robot["least_range"] > 0
        for visit in robot["visits"]:
            visits[visit["kind"]].append(visit)
    charges = sorted((visit["start"], visit["departure"]) for visit in visits["charge"])
    assert len(charges) > 1
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(charges))
    return {task["id"]: task["done"] for task in run["tasks"]}, visits


def test_the_warehouse_is_done_with_the_alarm_first_and_the_lorry_loaded_in_its_window(capsys):
    done, visits = simulate(capsys, "warehouse.yaml", "--duration=200")
    assert [len(times) for times in done.values()] == [1] * 11
    assert len(visits["pickup"]) == len(visits["dropoff"]) == 6
    assert visits["unload"]
    starts = {visit["id"]: visit["start"] for visit in visits["dropoff"]}
    assert all(110 <= starts[tote] <= 170 for tote in ("tote-5", "tote-6"))
    # It is 21 m from the nearest robot, and 8 s of work.
    assert done["alarm"][0] < 36


def test_the_patrol_keeps_its_intervals_until_the_alarm_and_answers_that_at_once(capsys):
    done, _ = simulate(capsys, "patrol.yaml", "--duration=260")
    (answered,) = done.pop("alarm")
    # No place on the floor is over 25 m from it, and it is 15 s of work.
    assert 200 + 15 < answered < 200 + 25 + 15 + 10
    for checkpoint, times in done.items():
        limit = 100 if checkpoint == "servers" else 150
        seen = [0, *(time for time in times if time < 200), 200]
        assert max(later - earlier for earlier, later in pairwise(seen)) <= limit
