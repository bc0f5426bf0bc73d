import subprocess
import sys
from pathlib import Path


def test_the_quick_run_plans_one_file_and_refuses_another():
    command = [sys.executable, "-m", "benchmarks.command", "--quick"]
    table = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    assert "| 20 | yaml | planned |" in table
    assert "| 60,000 | csv | refused |" in table
