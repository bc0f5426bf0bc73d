"""The allocator as a process."""

import gc
import sys

from cmrta_ros.nodes.allocator.node import AllocatorNode
from cmrta_ros.nodes.common.running import run

# New objects for each young collection, and then collections for each of the next generation.
_COLLECTION_THRESHOLDS = (50_000, 3, 10)
_SWITCH_SECONDS = 0.001


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    # A full garbage collection stops every thread. What was imported stays for good and need not
    # be looked at, and the messages of one plan are not to set off the next collection.
    gc.freeze()
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    # A thread that comes back from compiled code waits this long for one that is busy.
    sys.setswitchinterval(_SWITCH_SECONDS)
    return run(AllocatorNode)


if __name__ == "__main__":
    sys.exit(main())
