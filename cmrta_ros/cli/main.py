"""The `cmrta` command."""

from collections.abc import Sequence
from importlib import import_module

from cmrta_ros.cli.arguments import parse_arguments
from cmrta_ros.common.terminal import plain_warnings, tell
from cmrta_ros.model import InputError

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        with plain_warnings():
            arguments = parse_arguments(argv)
            # Each subcommand is a module, so that none waits for the imports of another.
            import_module(f"cmrta_ros.cli.{arguments.command}").run(arguments)
    except InputError as error:
        tell("error", error)
        return _BAD_INPUT
    except (OSError, MemoryError) as error:
        tell("error", (error.strerror or error) if isinstance(error, OSError) else "out of memory")
        return _FAILED
    except KeyboardInterrupt:
        tell("error", "interrupted")
        return _INTERRUPTED
    return 0
