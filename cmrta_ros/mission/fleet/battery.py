"""The battery of a robot that charges."""

from dataclasses import dataclass

# The share by which a robot may use more than its metres say. Counting that much too high keeps
# the errors of many charges from adding up to a flat battery.
CONSUMPTION_MARGIN = 0.1


@dataclass(frozen=True, slots=True)
class Battery:
    """A battery at one moment, in metres of driving.

    Attributes:
        level: What is left until it is flat, from 0 to `full`.
        reserve: The part that is never planned.
        charge_rate: What it should gain in each second at a charger.
        is_measured: The level is the robot's own reading. Otherwise the allocator has counted it.
    """

    level: float
    full: float
    reserve: float
    charge_rate: float
    is_measured: bool

    @property
    def state_of_charge(self) -> float:
        return self.level / self.full

    @property
    def range(self) -> float:
        """The metres that a plan may use."""
        return max(0.0, self.level - self.reserve)

    @property
    def full_range(self) -> float:
        """The metres that a plan may use after a full charge."""
        return self.full - self.reserve
