"""Stand-ins for map_msgs, nav2_msgs, tf2_msgs and tf2_ros, for machines that lack the real ones."""

import ctypes
import fcntl
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parents[2]


def provide():
    """Make the packages importable here and in child processes, by building if need be."""
    if all(importlib.util.find_spec(name) for name in ("map_msgs", "nav2_msgs", "tf2_ros")):
        return
    install = _built()
    folders = [str(HERE / "python"), *map(str, install.glob("lib/python3*/site-packages"))]
    sys.path.extend(folders)
    for variable, added in (("PYTHONPATH", folders), ("LD_LIBRARY_PATH", [str(install / "lib")])):
        os.environ[variable] = ":".join(filter(None, [os.environ.get(variable), *added]))
    _load_libraries(install / "lib")


def _built():
    sources = sorted(path for path in (HERE / "interfaces").rglob("*") if path.is_file())
    key = hashlib.sha256(b"".join([sys.executable.encode(), *map(Path.read_bytes, sources)]))
    folder = ROOT / ".workspace/stand_ins" / key.hexdigest()[:12]
    folder.parent.mkdir(parents=True, exist_ok=True)
    (ROOT / ".workspace/COLCON_IGNORE").touch()
    # Tests in other processes may want it at the same time.
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            _build(folder)
            (folder / "done").touch()
    return folder


def _build(folder):
    shutil.rmtree(folder, ignore_errors=True)
    options = ["-DBUILD_TESTING=OFF", f"-DCMAKE_INSTALL_PREFIX={folder}"]
    options.append(f"-DPython3_EXECUTABLE={sys.executable}")
    for arguments in (
        ["-S", HERE / "interfaces", "-B", folder / "build", *options],
        ["--build", folder / "build", "--target", "install", "--parallel", "2"],
    ):
        subprocess.run(["cmake", *arguments], check=True)


def _load_libraries(folder):
    """This process read LD_LIBRARY_PATH as it started, but finds a library that is loaded."""
    for part in (
        "generator_c",
        "generator_py",
        "typesupport_c",
        "typesupport_fastrtps_c",
        "typesupport_introspection_c",
    ):
        for library in folder.glob(f"lib*__rosidl_{part}.so"):
            ctypes.CDLL(str(library))
