"""How far a robot's battery will take it."""

import math

from sensor_msgs.msg import BatteryState

from cmrta_ros.model import InputError

# A battery fresh from its charger can read a little over full.
_MOST_CHARGE = 1.5


def charge_of(battery: BatteryState) -> float:
    """Return the charge from 0 to 1."""
    charge: float = battery.percentage
    if math.isnan(charge) and battery.capacity > 0:
        charge = battery.charge / battery.capacity
    if not 0 <= charge <= _MOST_CHARGE:
        raise InputError(f"percentage, or charge / capacity, must be from 0 to 1, not {charge:g}")
    return min(charge, 1.0)
