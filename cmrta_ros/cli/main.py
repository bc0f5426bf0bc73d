"""The `cmrta` command."""

import atexit
import gc
from collections.abc import Iterable, Sequence
from importlib import import_module

from cmrta_ros.cli import exit_status
from cmrta_ros.cli.arguments import parse_arguments
from cmrta_ros.common.terminal import plain_warnings, tell
from cmrta_ros.files.diagnostics import UnreadFieldWarning, join_capped, quote
from cmrta_ros.model import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    # The interpreter's last collections would walk every module, only to free memory at the exit.
    atexit.register(gc.freeze)
    try:
        with plain_warnings() as shown:
            arguments = parse_arguments(argv)
            # Each subcommand is a module, so that none waits for the imports of another.
            status: int = import_module(f"cmrta_ros.cli.{arguments.command}").run(arguments)
    except InputError as error:
        tell("error", error)
        return exit_status.BAD_INPUT
    except (OSError, MemoryError) as error:
        tell("error", (error.strerror or error) if isinstance(error, OSError) else "out of memory")
        return exit_status.FAILED
    except KeyboardInterrupt:
        tell("error", "interrupted")
        return exit_status.INTERRUPTED
    _recall_unread_fields(shown)
    return status


def _recall_unread_fields(shown: Iterable[Warning | str]) -> None:
    """Name again the rules that were not read, as a long report scrolls their warnings away."""
    if labels := [quote(each.label) for each in shown if isinstance(each, UnreadFieldWarning)]:
        tell("warning", f"this result ignores {join_capped(labels)}, which could not be read")
