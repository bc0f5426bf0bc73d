"""The drivers that send goals to Nav2: NavigateToPose, or FollowPath along a grant."""

from cmrta_ros.following.drivers.nav2.driver import DEFAULT_SPEED, Nav2Driver
from cmrta_ros.following.drivers.nav2.path_driver import Nav2PathDriver

__all__ = ["DEFAULT_SPEED", "Nav2Driver", "Nav2PathDriver"]
