"""The console as a process."""

import gc
import sys
import warnings

from cmrta_ros.model import InputWarning
from cmrta_ros.nodes.common.running import run

# One status of a large fleet is tens of thousands of objects, which reference counts free.
_OBJECTS_PER_COLLECTION = 100_000
# The server's thread is to send a change while the node's decodes a large message.
_SWITCH_SECONDS = 0.001


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    try:
        from cmrta_ros.nodes.console.node import ConsoleNode
    except ModuleNotFoundError as error:
        if error.name != "aiohttp":
            raise
        print("error: the console needs the package aiohttp (python3-aiohttp)", file=sys.stderr)
        return 2
    # The allocator reports what is wrong with its map.
    warnings.simplefilter("ignore", InputWarning)
    gc.freeze()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    sys.setswitchinterval(_SWITCH_SECONDS)
    return run(ConsoleNode)


if __name__ == "__main__":
    sys.exit(main())
