"""The driver that sends velocities to a differential base."""

from cmrta_ros.following.drivers.direct.driver import DirectDriver

__all__ = ["DirectDriver"]
