"""usage: scripts/run [--dev] [--gazebo] COMMAND [ARGUMENT...]

Set up and build if needed, then run a command inside the built workspace.
The ROS that is sourced is used. Without one, a private one is installed in .workspace/.

  --dev     also install what scripts/test and the benchmarks need
  --gazebo  also install Gazebo, if it is missing and micromamba is at hand
"""

import fcntl
import hashlib
import itertools
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORKSPACE = ROOT / ".workspace"
PRIVATE_ROS = WORKSPACE / "ros"
TOOLS = WORKSPACE / "tools"
TYPES = WORKSPACE / "types"
LINTER = WORKSPACE / "biome"
GAZEBO = WORKSPACE / "gazebo"
BUILD = WORKSPACE / "build"
INSTALL = WORKSPACE / "install"
LOG = WORKSPACE / "log"
LAST_BUILD = BUILD / "inputs.json"
SITE_PACKAGES = "lib/python3*/site-packages"
BUILD_FILES = (
    *("CMakeLists.txt", "cmake/*", "package.xml", "setup.py", "scripts/requirements/ros.txt"),
    *("msg/*", "srv/*", "action/*"),
)
BIOME = "@biomejs/biome@2.6.12"
LINKED_FOLDERS = ("cmrta_ros", "config", "examples", "launch")


class SetupError(Exception):
    """A step failed, and the message says what to do."""


def main(arguments: list[str]) -> int:
    options = list(itertools.takewhile(("--dev", "--gazebo").__contains__, arguments))
    command = arguments[len(options) :]
    if not command or command[0] in ("-h", "--help"):
        print(__doc__, file=sys.stdout if command else sys.stderr)
        return 0 if command else 2
    try:
        prepare(dev="--dev" in options, gazebo="--gazebo" in options)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    # Python ignores this signal, and the command would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        os.execvp(command[0], command)
    except OSError as error:
        say(f"cannot run {command[0]}: {error.strerror}")
        return 127


def prepare(*, dev: bool, gazebo: bool = False) -> None:
    LOG.mkdir(parents=True, exist_ok=True)
    (WORKSPACE / "COLCON_IGNORE").touch()
    with (WORKSPACE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        ros = sourced_ros()
        if ros:
            enter_sourced_ros(dev=dev)
        else:
            enter_private_ros(dev=dev)
        if dev:
            enter_page_linter()
        build(ros or PRIVATE_ROS)
        enter_gazebo(ros, may_install=gazebo)
    enter_prefix(INSTALL)
    prepend("PYTHONPATH", ROOT / "scripts/site")
    os.environ.setdefault("ROS_LOG_DIR", str(LOG / "ros"))
    # Sourcing ROS sets this to SUBNET, so a value that is there need not be the user's wish.
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


def sourced_ros() -> Path | None:
    for prefix in map(Path, filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(":"))):
        if (prefix / "share/rclpy").is_dir() and prefix.parent.name != WORKSPACE.name:
            return prefix
    return None


def enter_sourced_ros(*, dev: bool) -> None:
    if not shutil.which("colcon"):
        raise SetupError("colcon is missing: install python3-colcon-common-extensions")
    if dev:
        # The peers are left out: they would bring a numpy that this ROS was not built with.
        for group, folder in (("checks", TOOLS), ("browser", TOOLS), ("types", TYPES)):
            install(group, sys.executable, folder, "--upgrade", "--target", str(folder))
        os.environ["CMRTA_TYPES"] = str(TYPES)
    # Ubuntu has no command called python.
    python = TOOLS / "bin/python"
    if not python.exists():
        python.parent.mkdir(parents=True, exist_ok=True)
        python.write_text('#!/bin/sh\nexec python3 "$@"\n')
        python.chmod(0o755)
    prepend("PATH", TOOLS / "bin")
    prepend("PYTHONPATH", TOOLS)


def enter_private_ros(*, dev: bool) -> None:
    python = PRIVATE_ROS / "bin/python"
    # A virtual environment holds its own path, so it does not survive a move.
    home = PRIVATE_ROS / "home.txt"
    if not (python.exists() and home.exists() and home.read_text() == str(PRIVATE_ROS)):
        if sys.version_info < (3, 11):
            raise SetupError("no ROS 2 is sourced, and the private one needs Python 3.11 or newer")
        step(
            "no ROS 2 is sourced: making a private one in .workspace/",
            [sys.executable, "-m", "venv", "--clear", str(PRIVATE_ROS)],
        )
        home.write_text(str(PRIVATE_ROS))
    # The wheels would restart every interpreter to set the library path that is set here.
    os.environ["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"
    os.environ["VIRTUAL_ENV"] = str(PRIVATE_ROS)
    for group in ("ros", "checks", "browser", "peers") if dev else ("ros", "checks"):
        install(group, str(python), PRIVATE_ROS)
    prepend("LD_LIBRARY_PATH", *sorted(PRIVATE_ROS.glob(f"{SITE_PACKAGES}/ros_*.libs")))
    enter_prefix(PRIVATE_ROS, python_path=False)


def install(group: str, python: str, folder: Path, *options: str) -> None:
    """Install one of the lock files, unless `folder` already has exactly that."""
    wanted = ROOT / "scripts/requirements" / f"{group}.txt"
    installed = folder / wanted.name
    if installed.exists() and installed.read_bytes() == wanted.read_bytes():
        return
    pip = [python, "-m", "pip", "install", "--no-deps", "--disable-pip-version-check"]
    step(f"installing {wanted.relative_to(ROOT)}", [*pip, *options, "-r", str(wanted)])
    if group == "ros":
        repair_include_paths()
    shutil.copyfile(wanted, installed)


def repair_include_paths() -> None:
    """The wheels name the Python and numpy headers of the machine that built them."""
    numpy = next(PRIVATE_ROS.glob(f"{SITE_PACKAGES}/numpy/_core/include"))
    headers = f'"{sysconfig.get_path("include")};{numpy}"'
    for path in PRIVATE_ROS.glob("share/*/cmake/*generator_pyExport.cmake"):
        path.write_text(re.sub(r'"/opt/python/[^"]*"', lambda _: headers, path.read_text()))


def enter_page_linter() -> None:
    """Add the linter of the console's page, if there is npm to install it with."""
    receipt = LINTER / "receipt.txt"
    if not (receipt.exists() and receipt.read_text() == BIOME) and shutil.which("npm"):
        npm = ["npm", "install", "--no-save", "--no-audit", "--no-fund", "--ignore-scripts"]
        step(f"installing {BIOME} in .workspace/", [*npm, "--prefix", str(LINTER), BIOME])
        receipt.write_text(BIOME)
    prepend("PATH", LINTER / "node_modules/.bin")


def enter_gazebo(ros: Path | None, *, may_install: bool) -> None:
    """Add whichever of the simulator and a way to bridge it this machine lacks."""
    has_bridge = ros and (ros / "share/ros_gz_bridge").is_dir()
    if not shutil.which("gz") and conda_environment("simulator", ["gz-sim8"], may_install):
        # Its own Ruby and libraries must come first, and only for Gazebo.
        folder = shlex.quote(str(GAZEBO / "simulator/bin"))
        wrap("gz", f"unset LD_LIBRARY_PATH PYTHONPATH\nPATH={folder}:$PATH exec {folder}/gz")
        prepend("PATH", GAZEBO / "bin")
    bindings = ["gz-transport14-python", "gz-msgs11-python"]
    if not has_bridge and conda_environment("bindings", bindings, may_install):
        # Its own protobuf goes before all that rclpy needs.
        own = next((GAZEBO / "bindings").glob(SITE_PACKAGES))
        of_ros = [sysconfig.get_path("purelib")] if ros else PRIVATE_ROS.glob(SITE_PACKAGES)
        first, last = shlex.quote(str(own)), shlex.quote(":".join(map(str, of_ros)))
        python = shlex.quote(str(GAZEBO / "bindings/bin/python"))
        relay = wrap("relay-python", f"PYTHONPATH={first}:$PYTHONPATH:{last} exec {python}")
        os.environ["CMRTA_RELAY_PYTHON"] = str(relay)


def conda_environment(name: str, packages: list[str], may_install: bool) -> bool:
    """Tell whether it is there, after installing it if that is allowed and possible."""
    folder = GAZEBO / name
    packages = ["python={}.{}".format(*sys.version_info), *packages]
    # Like a virtual environment, it does not survive a move.
    receipt, wanted = folder / "receipt.txt", f"{folder} {' '.join(packages)}"
    if receipt.exists() and receipt.read_text() == wanted:
        return True
    if not (may_install and shutil.which("micromamba")):
        return False
    shutil.rmtree(folder, ignore_errors=True)
    create = ["micromamba", "create", "--yes", "--root-prefix", str(GAZEBO / "cache")]
    where = ["--prefix", str(folder), "--override-channels", "--channel", "conda-forge"]
    step(f"installing Gazebo's {name} in .workspace/", create + where + packages)
    receipt.write_text(wanted)
    return True


def wrap(name: str, command: str) -> Path:
    path, text = GAZEBO / "bin" / name, f'#!/bin/sh\n{command} "$@"\n'
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)
    return path


def build(ros: Path) -> None:
    inputs = {"ros": f"{ros} {ROOT} {sys.version_info[:2]}", **build_inputs()}
    last = json.loads(LAST_BUILD.read_text()) if LAST_BUILD.exists() else {}
    if inputs == last and INSTALL.exists():
        return
    changed = [name for name in last if name in inputs and inputs[name] != last[name]]
    if "ros" in changed or any(map(looks_unchanged, changed)):
        shutil.rmtree(BUILD)
        shutil.rmtree(INSTALL, ignore_errors=True)
    colcon = ["colcon", "--log-base", str(LOG), "build", "--symlink-install", "--merge-install"]
    folders = ["--paths", str(ROOT), "--build-base", str(BUILD), "--install-base", str(INSTALL)]
    cmake = ["--cmake-args", f"-DPython3_EXECUTABLE={shutil.which('python3')}"]
    if last and LAST_BUILD.exists():
        # Should this build fail half way, the next must not take it for finished.
        LAST_BUILD.write_text(json.dumps({**last, "unfinished": "yes"}))
    step("building", colcon + folders + cmake)
    LAST_BUILD.write_text(json.dumps(inputs))


def build_inputs() -> dict[str, str]:
    """A digest of each file that is built. Files that are only linked count by name alone."""
    inputs = {}
    for pattern in BUILD_FILES:
        inputs.update({str(path): digest(path) for path in ROOT.glob(pattern) if path.is_file()})
    for path in (path for folder in LINKED_FOLDERS for path in (ROOT / folder).rglob("*")):
        if path.is_file() and path.suffix not in (".pyc", ".so"):
            is_compiled = path.suffix == ".pxd" or path.read_bytes().startswith(b"# cython:")
            inputs[str(path)] = digest(path) if is_compiled else "linked"
    return inputs


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def looks_unchanged(changed_file: str) -> bool:
    """Build tools go by dates, and would miss a file that came back from an archive."""
    return Path(changed_file).stat().st_mtime <= LAST_BUILD.stat().st_mtime


def enter_prefix(prefix: Path, *, python_path: bool = True) -> None:
    prepend("PATH", prefix / "bin")
    prepend("LD_LIBRARY_PATH", prefix / "lib")
    prepend("AMENT_PREFIX_PATH", prefix)
    prepend("CMAKE_PREFIX_PATH", prefix)
    if python_path:
        prepend("PYTHONPATH", *prefix.glob(SITE_PACKAGES))


def prepend(variable: str, *folders: Path) -> None:
    entries = [*map(str, folders), *os.environ.get(variable, "").split(":")]
    os.environ[variable] = ":".join(dict.fromkeys(filter(None, entries)))


def step(description: str, command: list[str]) -> None:
    """Run a step of the set-up. Its output is shown only if it fails, and never on stdout."""
    say(description)
    result = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    if result.returncode:
        sys.stderr.write(result.stdout.decode(errors="replace"))
        raise SetupError(
            f"this failed: {shlex.join(command)}\nSee docs/install.md for what it needs."
        )


def say(text: str) -> None:
    print(f"cmrta_ros: {text}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
