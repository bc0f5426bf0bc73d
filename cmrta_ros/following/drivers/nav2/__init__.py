"""The driver that sends NavigateToPose goals to Nav2."""

from cmrta_ros.following.drivers.nav2.driver import DEFAULT_SPEED, Nav2Driver

__all__ = ["DEFAULT_SPEED", "Nav2Driver"]
