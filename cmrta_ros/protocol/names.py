"""Which names a robot may have."""

import re

from cmrta_ros.model import InputError

# What ROS allows as one part of a topic name. Two underscores in a row are reserved.
_ROBOT_NAME = re.compile(r"(?!.*__)[A-Za-z_][A-Za-z0-9_]{0,99}")


def check_robot_name(name: str) -> None:
    """Raise InputError unless `name` can be a namespace for the robot's topics."""
    if not _ROBOT_NAME.fullmatch(name):
        raise InputError(
            f"the robot name {name[:120]!r} is illegal: use up to 100 letters, digits and single "
            "underscores, and do not start with a digit"
        )
