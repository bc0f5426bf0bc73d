"""The demo as a process, and its children."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from support.processes import wait_until


@contextmanager
def demo(picture, *flags):
    command = [sys.executable, "-m", "cmrta_ros.sim.demo", "--picture", picture, *flags]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def children_of(process, count):
    def children():
        assert process.poll() is None, process.stdout.read()
        pids = [path.parent.name for path in Path("/proc").glob("[0-9]*/stat")]
        found = [pid for pid in pids if state_and_parent(pid)[1] == str(process.pid)]
        return found if len(found) == count else None

    return wait_until(children, f"{count} child processes")


def state_and_parent(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return ["gone", ""]


def all_ended(pids):
    return all(state_and_parent(pid)[0] in ("gone", "Z") for pid in pids)
