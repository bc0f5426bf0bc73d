"""The allocator as a process."""

import sys

from cmrta_ros.nodes.allocator.node import AllocatorNode
from cmrta_ros.nodes.common.running import run


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return run(AllocatorNode)


if __name__ == "__main__":
    sys.exit(main())
