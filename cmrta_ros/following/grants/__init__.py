"""Driving while the allocator coordinates traffic: only along the stretch that it has granted."""

from cmrta_ros.following.grants.driver import GrantDriver
from cmrta_ros.following.grants.path_driver import Hindrance, PathDriver
from cmrta_ros.following.grants.stretch import Stretch

__all__ = ["GrantDriver", "Hindrance", "PathDriver", "Stretch"]
