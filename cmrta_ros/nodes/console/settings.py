"""The console's parameters. It needs no ROS, so the launch file uses it too."""

import re
from dataclasses import dataclass

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.model import InputError, checks
from cmrta_ros.nodes.common.parameter_group import ParameterGroup

# The node prints this, and then its address.
ADDRESS_LINE = "The console is at "


@dataclass(frozen=True)
class ConsoleSettings:
    host: str = setting("127.0.0.1", "address to listen on; 0.0.0.0 is every one of this machine")
    port: int = setting(8710, "port to listen on; 0 is any that is free", 0, 65535)
    token: str = setting("", "what a browser must show to command; empty makes one at the start")

    def __post_init__(self) -> None:
        check_ranges(self)
        checks.text(self.host, "host")
        if not re.fullmatch(r"[!-~]{0,200}", self.token):
            raise InputError("token must be at most 200 ASCII letters, digits and signs")


CONSOLE = ParameterGroup(ConsoleSettings, mutable=())
