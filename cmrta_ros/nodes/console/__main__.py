"""The console as a process."""

import gc
import sys

from cmrta_ros.nodes.common.running import run
from cmrta_ros.nodes.console.node import ConsoleNode

# One status of a large fleet is tens of thousands of objects, which reference counts free.
_OBJECTS_PER_COLLECTION = 100_000


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    return run(ConsoleNode)


if __name__ == "__main__":
    sys.exit(main())
