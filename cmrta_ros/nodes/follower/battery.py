"""How full a robot's battery is, and why that is not known when it is not."""

import math

from sensor_msgs.msg import BatteryState

from cmrta_ros.model import InputError

# Of a full battery. One that is fresh from its charger can read a little over full,
_MAX_CHARGE = 1.05
# but not as much as this.
_BEYOND_OVERCHARGE = 1.5
_PERCENT = 100.0
# Readings that resume this near to the last good charge show that those between were glitches.
_RESUMED_WITHIN = 0.05


def state_of_charge(battery: BatteryState, scale: float = 1.0) -> float:
    """Return the charge from 0 to 1, given the `percentage` that means full."""
    if math.isnan(battery.percentage):
        charge: float = battery.charge / battery.capacity if battery.capacity > 0 else math.nan
        error = f"it has no percentage, and charge / capacity is {charge:g}, not from 0 to 1"
    else:
        charge = battery.percentage / scale
        error = f"percentage must be from 0 to {scale:g}, not {battery.percentage:g}"
        if charge > 1:
            error += ": set battery_scale to what a full battery reads"
    if not 0 <= charge <= _MAX_CHARGE:
        raise InputError(error)
    return min(charge, 1.0)


class Battery:
    """Estimates the state of charge from the readings of `topic`, in which `scale` means full."""

    def __init__(self, topic: str, *, scale: float) -> None:
        self._topic = topic
        self._scale = scale
        self._charge: float | None = None
        self._odometer = 0.0
        self._is_on_another_scale = False
        self._error = ""
        self._too_high: set[float] = set()

    @property
    def fault(self) -> str:
        """Why the range is not known, or nothing."""
        if self._charge is not None and not self._is_on_another_scale:
            return ""
        if self._error:
            return f"its range is not known from {self._topic}: {self._error}"
        return f"its range is not known: nothing has come on {self._topic}"

    def estimate(self, full_range: float, *, odometer: float) -> float | None:
        """Return the last good state of charge less what has been driven since, or None."""
        if self._charge is None or self._is_on_another_scale:
            return None
        return max(0.0, self._charge - (odometer - self._odometer) / full_range)

    def update(self, reading: BatteryState, *, odometer: float) -> None:
        """Use a reading. Raises InputError if it is refused, and an earlier one may then hold."""
        try:
            charge = state_of_charge(reading, self._scale)
        except InputError as error:
            self._error = str(error)
            self._check_scale(reading.percentage)
            raise
        has_resumed = self._charge is not None and abs(charge - self._charge) <= _RESUMED_WITHIN
        if self._is_on_another_scale and not has_resumed:
            raise InputError(self._error)
        self._charge, self._odometer, self._is_on_another_scale = charge, odometer, False
        self._too_high.clear()

    def _check_scale(self, percentage: float) -> None:
        # A battery that counts down from 100 would pass for full at 1. One wrong value, however
        # often it is repeated, is only a glitch.
        if not self._is_on_another_scale and self._scale < percentage <= _PERCENT:
            self._too_high.add(percentage)
            is_far_over = max(self._too_high) > _BEYOND_OVERCHARGE * self._scale
            self._is_on_another_scale = is_far_over and len(self._too_high) > 1
