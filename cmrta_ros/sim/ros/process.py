"""ChildProcess processes that never outlive their parent."""

import ctypes
import signal
import subprocess
import tempfile
from collections.abc import Sequence

_PR_SET_PDEATHSIG = 1
_SECONDS_TO_EXIT = 10


class ChildProcess:
    """Runs a command for the length of a `with` block, and keeps its output."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command

    def __enter__(self) -> "ChildProcess":
        self._output = tempfile.TemporaryFile("a+", errors="replace")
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
        self.terminate()
        try:
            self._process.wait(_SECONDS_TO_EXIT)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._output.close()

    def terminate(self) -> None:
        """Send SIGTERM, and do not wait."""
        self._process.terminate()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def output(self) -> str:
        """Return all that it has written to standard output and standard error."""
        self._output.seek(0)
        return self._output.read()
