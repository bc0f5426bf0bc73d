"""The drivers that send velocities to a differential base."""

from cmrta_ros.following.drivers.direct.driver import DirectDriver
from cmrta_ros.following.drivers.direct.path_driver import DirectPathDriver

__all__ = ["DirectDriver", "DirectPathDriver"]
