import importlib.metadata
import json
import math
import os
import pty
import re
import select
import shutil
import signal
from dataclasses import fields

import pytest
from PIL import Image
from support.command import EXAMPLES, start_command
from support.text_files import write

from cmrta_ros import solve
from cmrta_ros.cli.main import main
from cmrta_ros.files import read_problem
from cmrta_ros.files.results.document import front_as_json
from cmrta_ros.routing.paper import PaperSettings

TARGETS = EXAMPLES / "targets.csv"
QUICK = ("--robots", 3, "--iterations", 2)
# A test that reaches the search with this would time out.
ENDLESS = ("--robots", 3, "--time", 3600)


@pytest.fixture
def cmrta(capsys):
    def run(*words):
        status = main(["solve", *map(str, words)])
        return status, *capsys.readouterr()

    return run


def test_json_has_exactly_the_documented_shape(cmrta, tmp_path):
    path = write(tmp_path, "t.csv", "x,y,requires\n0,0,\n3,0,\n0,4,\n1,1,lift\n")
    status, out, err = cmrta(path, "--robots", 2, "--iterations", 5, "--json")
    answer = json.loads(out)
    assert (status, err) == (0, "")
    assert list(answer) == ["front", "selected", "bounds", "seconds", "seed", "engine", "version"]
    assert (answer["seed"], answer["engine"]) == (0, "tuned")
    assert answer["version"] == importlib.metadata.version("cmrta_ros")
    assert list(answer["bounds"]) == ["total", "longest"]
    assert [(plan["total"], plan["longest"]) for plan in answer["front"]] == [(12, 12), (14, 8)]
    pick = answer["front"][answer["selected"]]
    assert list(pick) == ["total", "longest", "lateness", "routes", "unassigned"]
    assert [route.pop("robot") for route in pick["routes"]] == ["robot1", "robot2"]
    visit = {"kind": "task", "load": 0, "range": None}
    at_2 = visit | {"id": "2", "x": 3, "y": 0, "arrival": 3, "start": 3, "departure": 3}
    at_3 = visit | {"id": "3", "x": 0, "y": 4, "arrival": 4, "start": 4, "departure": 4}
    assert sorted(pick["routes"], key=lambda route: route["cost"]) == [
        {"tasks": ["2"], "cost": 6, "distance": 6, "finish": 6, "visits": [at_2]},
        {"tasks": ["3"], "cost": 8, "distance": 8, "finish": 8, "visits": [at_3]},
    ]
    (left,) = pick["unassigned"]
    assert (list(left), left["task"]) == (["task", "reason"], "4")
    assert "lift" in left["reason"]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--seed 7 --balance 0.2 --front-size 3", {"seed": 7, "balance": 0.2, "front_size": 3}),
        (
            "--engine paper --particles 9 --paper-alpha 0.3 --paper-beta 0.1",
            {"engine": "paper", "particles": 9, "paper": PaperSettings(alpha=0.3, beta=0.1)},
        ),
    ],
)
def test_flags_reach_the_solver(cmrta, flags, options):
    _, out, _ = cmrta(TARGETS, *QUICK, "--round", "--use-all-robots", "--json", *flags.split())
    problem = read_problem(TARGETS, robots=3, rounded=True, use_all_robots=True)
    expected = json.loads(front_as_json(problem, solve(problem, iterations=2, **options)))
    assert json.loads(out) | {"seconds": 0} == expected | {"seconds": 0}


def test_help_has_a_flag_for_each_setting_of_the_paper(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["solve", "--help"])
    flags = set(re.findall(r"--paper-(\w+)", capsys.readouterr().out))
    assert flags == {setting.name for setting in fields(PaperSettings)}


def test_routes_go_round_walls_and_map_flags_count(cmrta, tmp_path):
    path = write(tmp_path, "t.csv", "id,x,y\nnest,7,5\nacross,10,5\nwall,0.15,4\n")
    words = (path, "--robots", 1, "--iterations", 1, "--json", "--map", EXAMPLES / "floor.yaml")

    def plan(*flags):
        return json.loads(cmrta(*words, *flags)[1])["front"][0]

    assert plan()["unassigned"] == []
    strict = plan("--snap-tolerance", 0)
    assert [left["task"] for left in strict["unassigned"]] == ["wall"]
    round_the_rack = math.dist((7, 5), (8, 2)) + 0.9 + math.dist((8.9, 2), (10, 5))
    assert 2 * round_the_rack < strict["total"] < 2.3 * round_the_rack
    assert plan("--snap-tolerance", 0, "--robot-radius", 0.05)["unassigned"] == []


def test_a_keepout_mask_closes_its_zone_and_is_no_output(cmrta, tmp_path):
    floor = "image: {}.png\nresolution: 0.5\norigin: [0, 0, 0]\nnegate: 0\n"
    floor += "occupied_thresh: 0.65\nfree_thresh: 0.25\n"
    image = Image.new("L", (20, 20), 255)
    for name, box in [("map", (0, 0, 20, 1)), ("mask", (12, 0, 20, 20))]:
        image.paste(0, box)
        image.save(tmp_path / f"{name}.png")
        write(tmp_path, f"{name}.yaml", floor.format(name))
    tasks = "map: map.yaml\ntasks: [{x: 2, y: 2}, {x: 3, y: 3}, {id: inside, x: 8, y: 5}]\n"
    path = write(tmp_path, "p.yaml", tasks)
    masked = write(tmp_path, "masked.yaml", tasks + "keepout: mask.yaml")

    def unassigned(*words):
        plan = json.loads(cmrta(*words, *QUICK, "--json")[1])["front"][0]
        return [left["task"] for left in plan["unassigned"]]

    assert unassigned(path, "--occupied-threshold", 65) == []
    assert unassigned(path, "--keepout", tmp_path / "mask.yaml") == unassigned(masked) == ["inside"]
    assert "is an input" in cmrta(masked, *ENDLESS, "--plot", tmp_path / "mask.png")[2]


def test_zones_and_lanes_are_given_by_flags_and_are_no_output(cmrta, tmp_path):
    image = Image.new("L", (20, 10), 255)
    image.paste(0, (0, 0, 20, 1))
    image.save(tmp_path / "map.png")
    floor = "image: map.png\nresolution: 0.5\norigin: [0, 0, 0]\nnegate: 0\n"
    write(tmp_path, "map.yaml", floor + "occupied_thresh: 0.65\nfree_thresh: 0.25\n")
    fleet = "robots: [{x: 1, y: 1, end: open}]\ntasks: [{x: 9, y: 1}]"
    words = write(tmp_path, "p.yaml", "map: map.yaml\n" + fleet), "--iterations", 2
    zone = {"id": "z", "kind": "one_way", "heading": 3.14, "polygon": [[4, 0], [6, 0], [5, 9]]}
    zones = write(tmp_path, "zones.json", json.dumps([zone]))
    level = {"vertices": [[1, 1], [1, 4], [9, 4], [9, 1]], "lanes": [[0, 1], [1, 2], [2, 3]]}
    lanes = write(tmp_path, "lanes.json", json.dumps({"levels": {"L1": level}}))

    def total(*flags):
        return json.loads(cmrta(*words, *flags, "--json")[1])["front"][0]["total"]

    assert total() == pytest.approx(8)
    assert total("--lanes", lanes, "--lanes-only") == pytest.approx(14)
    assert "the one-way zone 'z' leads the other way" in cmrta(*words, "--zones", zones)[1]
    assert "is an input" in cmrta(*words, "--zones", zones, "--output", zones)[2]
    assert "is an input" in cmrta(*words, "--lanes", f"{lanes}#L1", "--output", lanes)[2]


def test_an_image_that_was_found_beside_its_map_is_no_output(cmrta, tmp_path):
    folder = shutil.copytree(
        EXAMPLES, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__")
    )
    floor = folder / "floor.yaml"
    floor.write_text(floor.read_text().replace("floor.png", "/elsewhere/floor.png"))
    status, _, err = cmrta(folder / "mixed_fleet.yaml", *QUICK, "--plot", folder / "floor.png")
    assert (status, "beside this file is used" in err, "is an input" in err) == (2, True, True)
    assert (folder / "floor.png").read_bytes() == (EXAMPLES / "floor.png").read_bytes()


def test_the_table_says_which_row_is_the_depot(cmrta):
    _, out, err = cmrta(TARGETS, *QUICK)
    assert ("depot is the first row or node, 'nest'" in out, err) == (True, "")


def test_the_example_fleet_is_served_whole_and_saved(cmrta, tmp_path):
    saved = [tmp_path / name for name in ("plan.json", "plan.csv", "plan.png")]
    outputs = ("--output", saved[0], "--output", saved[1], "--plot", saved[2])
    status, out, err = cmrta(EXAMPLES / "mixed_fleet.yaml", "--iterations", 5, *outputs)
    assert (status, err) == (0, "")
    assert out.startswith("25 tasks, 4 robots")
    assert saved[1].read_text(encoding="utf-8").count(",assigned,") == 25
    assert sorted(tmp_path.iterdir()) == sorted(saved)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "has no robots; add --robots"),
        ("--robots 0", "--robots: must be a whole number from 1"),
        ("--robots 2.5", "--robots: must be a whole number"),
        ("--robots nowhere.csv", "nowhere.csv: cannot read it"),
        ("--robots 2 --time nan", "--time: must be a number"),
        ("--robots 2 --time 1 --iterations 1", "not allowed with"),
        ("--robots 2 --balance 1.5", "--balance: must be a number from 0 to 1"),
        ("--robots 2 --threads 99999", "threads must be from 1"),
        ("--robots 2 --balanse 1", "did you mean --balance"),
        ("--robots 2 --paper-beta 0.1", "--paper-beta needs --engine paper"),
        ("--robots 2 --keepout mask.yaml", "mask.yaml needs a map; name one with --map"),
        ("--robots 2 --occupied-threshold 101", "must be a whole number from 1 to 100"),
        ("--robots 2 --map nowhere.yaml", "nowhere.yaml: cannot read it"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(cmrta, words, message):
    status, out, err = cmrta(TARGETS, "--json", *words.split())
    assert (status, out) == (2, "")
    assert re.fullmatch(f"cmrta: error: .*{message}.*\n", err)


@pytest.mark.parametrize(
    ("flag", "name", "message"),
    [
        ("--output", "plan.xlsx", "must end in one of: .json, .csv"),
        ("--plot", "plan", "must end in one of: .png"),
        ("--output", "nowhere/plan.csv", "there is no folder"),
        ("--output", "folder.csv", "it is a folder"),
        ("--output", "targets.csv", "is an input"),
        ("--output", "link.csv", "is an input"),
        ("--plot", "floor.png", "is an input"),
    ],
)
def test_a_bad_output_path_is_refused_before_the_search(cmrta, tmp_path, flag, name, message):
    folder = shutil.copytree(
        EXAMPLES, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__")
    )
    (folder / "folder.csv").mkdir()
    (folder / "link.csv").symlink_to("targets.csv")
    inputs = (folder / "mixed_fleet.yaml", "--robots", folder / "targets.csv")
    status, _, err = cmrta(*inputs, "--time", 3600, flag, folder / name)
    assert status == 2
    assert message in err
    files = [path for path in EXAMPLES.iterdir() if path.is_file()]
    assert all((folder / path.name).read_bytes() == path.read_bytes() for path in files)


def test_warnings_are_plain_lines_beside_clean_json(cmrta, tmp_path):
    path = write(tmp_path, "t.csv", "x,y,note\n0,0,a\n1,1,b\n")
    status, out, err = cmrta(path, "--robots", 1, "--time", 0, "--json")
    assert (status, len(json.loads(out)["front"])) == (0, 1)
    assert re.fullmatch("cmrta: warning: .*'note'\ncmrta: warning: .*time limit.*\n", err)


def test_ctrl_c_on_a_terminal_ends_the_bar_and_prints_the_front():
    screen, terminal = pty.openpty()
    with start_command("solve", TARGETS, *ENDLESS, "--json", stderr=terminal) as command:
        try:
            shown = b""
            while b"longest" not in shown:
                assert select.select([screen], [], [], 60)[0], shown
                shown += os.read(screen, 4096)
            command.send_signal(signal.SIGINT)
            out, _ = command.communicate(timeout=60)
            assert b"best front so far" in os.read(screen, 65536)
        finally:
            command.kill()
            os.close(screen)
            os.close(terminal)
    assert command.returncode == 0
    assert sum(len(route["tasks"]) for route in json.loads(out)["front"][0]["routes"]) == 24


def test_a_closed_pipe_is_silent_and_the_result_is_still_saved(tmp_path):
    with start_command("solve", TARGETS, *QUICK, "--output", tmp_path / "r.json") as command:
        command.stdout.close()
        assert (command.stderr.read(), command.wait()) == ("", 0)
    assert json.loads((tmp_path / "r.json").read_text())["front"]


def test_an_ascii_terminal_gets_escapes_and_no_slow_library_is_imported(tmp_path):
    path = write(tmp_path, "t.csv", "id,x,y\nnest,0,0\nKühl,1,1\n")
    options = {"env": {"PYTHONIOENCODING": "ascii"}, "python_options": ("-X", "importtime")}
    out, err = start_command("solve", path, *QUICK, **options).communicate()
    assert "K\\xfchl" in out
    imported = set(re.findall(r"\| +(\w+)", err))
    assert "numpy" in imported
    assert not imported & {"matplotlib", "scipy", "PIL", "yaml", "tqdm"}


def test_a_scenarios_settings_are_defaults_for_the_flags_and_the_rest_is_named(cmrta, tmp_path):
    text = """
        settings: {balance: 0, iterations: 3, speed: 2, return_to_start: false, stop_time: 4}
        simulation: {duration: 9}
        robots: [{name: a, x: 0, y: 0}, {name: b, x: 0, y: 0}]
        tasks: [{x: 4, y: 0}, {x: 4, y: 3}]
    """
    path = write(tmp_path, "s.yaml", text)
    status, out, err = cmrta(path)
    assert status == 0
    assert re.search(r"3\.50 +3\.50 +1  <- pick \(balance 0\)", out)
    assert "not used in making one plan: settings.stop_time, simulation\n" in err
    assert re.search(r"4\.50 +2\.50 +2  <- pick \(balance 1\)", cmrta(path, "--balance", 1)[1])
