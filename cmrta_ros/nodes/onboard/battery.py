"""How full a robot's battery is, and why that is not known when it is not."""

import math

from sensor_msgs.msg import BatteryState

from cmrta_ros.model import InputError

# Of a full battery. One that is fresh from its charger can read a little over full,
_MOST_CHARGE = 1.05
# but not as much as this.
_NO_CHARGE = 1.5
_PERCENT = 100.0
# Seconds. A longer step is the clock being set.
_LONGEST_STEP = 1.0


def charge_of(battery: BatteryState, scale: float = 1.0) -> float:
    """Return the charge from 0 to 1, given the `percentage` that means full."""
    if math.isnan(battery.percentage):
        charge: float = battery.charge / battery.capacity if battery.capacity > 0 else math.nan
        complaint = f"it has no percentage, and charge / capacity is {charge:g}, not from 0 to 1"
    else:
        charge = battery.percentage / scale
        complaint = f"percentage must be from 0 to {scale:g}, not {battery.percentage:g}"
        if charge > 1:
            complaint += ": set battery_scale to what a full battery reads"
    if not 0 <= charge <= _MOST_CHARGE:
        raise InputError(complaint)
    return min(charge, 1.0)


class Battery:
    """The readings of one topic, on one scale.

    Attributes:
        charge: From 0 to 1. It is 0 while there is `trouble`.
    """

    def __init__(self, topic: str, *, scale: float, timeout: float) -> None:
        self.charge = 0.0
        self._topic = topic
        self._scale = scale
        self._timeout = timeout
        self._is_known = self._is_on_another_scale = False
        self._complaint = ""
        self._too_high: set[float] = set()
        self._driven = 0.0
        self._now = math.inf

    @property
    def trouble(self) -> str:
        if self._is_known:
            return ""
        if self._complaint:
            return f"its range is not known from {self._topic}: {self._complaint}"
        if self._driven:
            return f"its range is not known: {self._topic} was silent for {self._timeout:g} s"
        return f"its range is not known: nothing has come on {self._topic}"

    def take(self, reading: BatteryState) -> None:
        """Use a reading. Raises InputError if it is refused, and an earlier one may then hold."""
        try:
            charge = charge_of(reading, self._scale)
        except InputError as error:
            self._complaint = str(error)
            self._note_refusal(reading.percentage)
            raise
        if self._is_on_another_scale:
            raise InputError(self._complaint)
        self.charge, self._is_known, self._complaint, self._driven = charge, True, "", 0.0
        self._too_high.clear()

    def note_time(self, now: float, *, is_driving: bool) -> None:
        """Let the last reading age. Some batteries are silent for as long as nothing changes."""
        if is_driving:
            self._driven += min(max(0.0, now - self._now), _LONGEST_STEP)
        self._now = now
        if self._driven > self._timeout:
            self.charge, self._is_known = 0.0, False

    def _note_refusal(self, percentage: float) -> None:
        # A battery that counts down from 100 would pass for full at 1. One wrong value, however
        # often it is repeated, is only a glitch.
        if not self._is_on_another_scale and self._scale < percentage <= _PERCENT:
            self._too_high.add(percentage)
            if len(self._too_high) > 1 and max(self._too_high) > _NO_CHARGE * self._scale:
                self.charge, self._is_known, self._is_on_another_scale = 0.0, False, True
