"""The follower as a process."""

import sys

from cmrta_ros.nodes.common.running import run
from cmrta_ros.nodes.follower.node import FollowerNode


def main() -> int:
    """Run the node until it is interrupted, and return the exit status."""
    return run(FollowerNode)


if __name__ == "__main__":
    sys.exit(main())
