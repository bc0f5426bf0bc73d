"""Nodes as real processes, for tests."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Generous, because only a failing test waits this long, and machines can be very busy.
TIMEOUT_SECONDS = 90
_WITHOUT_SHARED_MEMORY = {
    # With LOCALHOST, ROS adds shared memory whatever the profile says.
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
    "FASTRTPS_DEFAULT_PROFILES_FILE": str(Path(__file__).with_name("udp_only.xml")),
}


def keep_ros_on_this_host():
    """Give this process and its children a domain of their own, with local discovery only."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.setdefault("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))


def wait_until(condition, what, *, pause=lambda: time.sleep(0.02)):
    """Return the first true value of `condition()`, or fail naming `what`."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        pause()
    return value


class NodeProcess:
    """`python -m module`, with parameters. As a context manager, it never outlives its block.

    One that is `suspendable` speaks only UDP, as docs/troubleshooting.md advises: Fast DDS's shared
    memory can leave a suspended process, or the next in its place, deaf for good.
    """

    def __init__(
        self, module, *, namespace="", parameters=None, arguments=(), prefix=(), suspendable=False
    ):
        command = [*prefix, sys.executable, "-m", module, "--ros-args", *arguments]
        if namespace:
            command += ["-r", f"__ns:=/{namespace.strip('/')}"]
        for name, value in (parameters or {}).items():
            command += ["-p", f"{name}:={value}"]
        self._log = tempfile.NamedTemporaryFile(suffix=".log")  # noqa: SIM115
        self._suspendable = suspendable
        self.process = subprocess.Popen(
            command,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            env=os.environ | (_WITHOUT_SHARED_MEMORY if suspendable else {}),
        )

    @property
    def output(self):
        size = os.fstat(self._log.fileno()).st_size
        return os.pread(self._log.fileno(), size, 0).decode(errors="replace")

    def wait_for_output(self, text):
        wait_until(lambda: text in self.output, f"{text!r} in the node's output")

    def wait(self):
        return self.process.wait(TIMEOUT_SECONDS)

    def interrupt(self):
        """Send SIGINT, and return the exit status."""
        self.process.send_signal(signal.SIGINT)
        return self.wait()

    def suspend(self):
        assert self._suspendable, "start the node as suspendable"
        maps = Path(f"/proc/{self.process.pid}/maps").read_text()
        assert "/dev/shm/fast" not in maps, "the node uses shared memory"
        self.process.send_signal(signal.SIGSTOP)

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self.interrupt()
        finally:
            self.kill()
            print(self.output)  # pytest shows it when the test fails
            self._log.close()
