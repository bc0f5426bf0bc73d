"""The battery of a robot that charges."""

from dataclasses import dataclass

# The share by which a robot may use more than its metres say. Counting that much too high keeps
# the errors of many charges from adding up to a flat battery.
CONSUMPTION_MARGIN = 0.1
# The last part of a charge is slow, and many batteries never read quite full.
_NEARLY_FULL = 0.99


@dataclass(frozen=True, slots=True)
class Battery:
    """A battery at one moment, in metres of driving.

    Attributes:
        level: What is left until it is flat, from 0 to `full`.
        limit: The level beyond which it has lately taken no charge, or else `full`.
        reserve: The part that is never planned.
        charge_rate: What it should gain in each second at a charger.
        is_measured: The level is the robot's own reading. Otherwise the allocator has counted it.
    """

    level: float
    full: float
    limit: float
    reserve: float
    charge_rate: float
    is_measured: bool

    @property
    def state_of_charge(self) -> float:
        return self.level / self.full

    @property
    def is_full(self) -> bool:
        return self.level >= _NEARLY_FULL * self.limit

    @property
    def range(self) -> float:
        """The metres that a plan may use."""
        return max(0.0, self.level - self.reserve)

    @property
    def full_range(self) -> float:
        """The metres that a plan may use after a full charge."""
        return max(0.0, self.limit - self.reserve, self.range)
