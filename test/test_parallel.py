"""How support/parallel.py shares tests among workers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("xdist", reason="needs pytest-xdist")

SAMPLE = """
import os, pytest

@pytest.fixture(autouse=True)
def record(request, worker_id):
    with open(f"{worker_id}.log", "a") as log:
        print(request.node.originalname, os.nice(0), os.environ["ROS_DOMAIN_ID"], file=log)

def test_quick(): ...

@pytest.mark.slow
@pytest.mark.parametrize("number", range(4))
def test_slow(number): ...

@pytest.mark.real_time
@pytest.mark.slow
@pytest.mark.parametrize("number", range(4))
def test_real_time(number): ...
"""


# The marker keeps this process's own priority, which the workers below inherit.
@pytest.mark.real_time
def test_each_worker_has_its_own_domain_and_runs_real_time_tests_first_at_full_priority(tmp_path):
    (tmp_path / "test_sample.py").write_text(SAMPLE)
    options = ["-p", "support.parallel", "-n", "2", "--dist", "loadgroup", "--no-loadscope-reorder"]
    environment = os.environ | {"ROS_DOMAIN_ID": "7"}
    environment["PYTHONPATH"] = f"{Path(__file__).parent}:{os.environ.get('PYTHONPATH', '')}"
    command = [sys.executable, "-m", "pytest", *options]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)

    logs = [list(map(str.split, log.read_text().splitlines())) for log in tmp_path.glob("gw*.log")]
    assert sum(map(len, logs)) == 9
    assert len({domain for log in logs for *_, domain in log} - {"7"}) == 2
    niceness = {"test_real_time": os.nice(0), "test_slow": 19, "test_quick": 19}
    for log in logs:
        names = [name for name, *_ in log]
        assert names == sorted(names, key=list(niceness).index)
        assert [int(found) for _, found, _ in log] == [niceness[name] for name in names]
