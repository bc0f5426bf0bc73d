"""Nodes as child processes that never outlive their parent."""

import ctypes
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping

import yaml

_PR_SET_PDEATHSIG = 1
_SECONDS_TO_EXIT = 10


class ChildNode:
    """Runs `python -m module` for the length of a `with` block, and keeps its output."""

    def __init__(self, module: str, parameters: Mapping[str, object]) -> None:
        self.module = module
        self._command = [sys.executable, "-m", module, "--ros-args"]
        for name, value in parameters.items():
            text = yaml.safe_dump([value], default_flow_style=True, width=sys.maxsize)
            self._command += ["-p", f"{name}:={text.strip()[1:-1]}"]

    def __enter__(self) -> "ChildNode":
        self._output = tempfile.TemporaryFile("w+", errors="replace")
        prctl = ctypes.CDLL(None).prctl
        # In a session of its own it is spared the terminal's Ctrl-C, and is stopped in order.
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM)),
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        try:
            self._process.wait(_SECONDS_TO_EXIT)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._output.close()

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def output(self) -> str:
        self._output.seek(0)
        return self._output.read()
