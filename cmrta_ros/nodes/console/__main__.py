"""The console as a process."""

import gc
import sys

from cmrta_ros.nodes.common.running import run
from cmrta_ros.nodes.console.node import ConsoleNode

# One status of a large fleet is tens of thousands of objects, which reference counts free.
_OBJECTS_PER_COLLECTION = 100_000
# The server's thread is to send a change while the node's decodes a large message.
_SWITCH_SECONDS = 0.001


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    sys.setswitchinterval(_SWITCH_SECONDS)
    return run(ConsoleNode)


if __name__ == "__main__":
    sys.exit(main())
