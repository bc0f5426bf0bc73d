"""Run the `cmrta` command as a user does."""

import os
import subprocess
import sys
from pathlib import Path

import cmrta_ros

EXAMPLES = Path(__file__).parents[2] / "examples"


def start_command(*words, env=None, python_options=(), **streams):
    """Start `cmrta` in its own process, on the package that the tests import."""
    paths = [str(Path(cmrta_ros.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
    return subprocess.Popen(
        [sys.executable, *python_options, "-m", "cmrta_ros", *map(str, words)],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths)), **(env or {})},
        text=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
    )
