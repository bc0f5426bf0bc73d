"""A follower whose power can be cut: it then dies without a word, as after a crash."""

import os
import sys

from std_msgs.msg import Empty

from cmrta_ros.nodes.common.running import run
from cmrta_ros.nodes.follower.node import FollowerNode
from cmrta_ros.sim.ros import power_cut


class KillableFollower(FollowerNode):
    """Exits at the first message on its `power_cut` topic."""

    def __init__(self) -> None:
        super().__init__()
        self.create_subscription(Empty, power_cut.TOPIC, lambda _: os._exit(0), 1)


if __name__ == "__main__":
    sys.exit(run(KillableFollower))
