"""The plans that trade the team's total against the longest route, and the pick among them."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

from cmrta_ros.model import checks
from cmrta_ros.model.allocation import Allocation

DEFAULT_BALANCE = 0.75


def balanced_cost(total: float, longest: float, balance: float) -> float:
    """Return what the pick minimises: `total` at balance 0, `longest` at balance 1."""
    return float(total ** (1 - balance) * longest**balance)


def balanced_index(costs: Sequence[Sequence[float]], balance: float) -> int:
    """Return which (total, longest) pair `balance` picks. Ties go to the other cost."""

    def rank(index: int) -> tuple[float, float]:
        total, longest = costs[index]
        return balanced_cost(total, longest, balance), total if balance >= 0.5 else longest

    return min(range(len(costs)), key=rank)


@dataclass(frozen=True)
class Bounds:
    """Costs that no plan which serves as much can go under."""

    total: float = 0.0
    longest: float = 0.0


@dataclass(frozen=True)
class Front:
    """At least one plan, by rising total and falling longest route. All serve equally much.

    Attributes:
        balance: The balance that the search leaned to, and the default of `pick`.
        seconds: How long distances and search took.
        iterations: How many iterations the swarm made.
        interrupted: Ctrl-C or a request to stop ended the search before its limit.
        warnings: What the person who asked for the plan should be told.
    """

    allocations: tuple[Allocation, ...]
    _: KW_ONLY
    balance: float = DEFAULT_BALANCE
    bounds: Bounds = Bounds()
    seconds: float = 0.0
    iterations: int = 0
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    def pick(self, balance: float | None = None) -> Allocation:
        """Return the plan with the least total^(1 - balance) * longest^balance."""
        return self.allocations[self.pick_index(balance)]

    def pick_index(self, balance: float | None = None) -> int:
        """Return the place in the front of the plan that `pick` returns."""
        wanted = self.balance if balance is None else balance
        costs = [(plan.total, plan.longest) for plan in self.allocations]
        return balanced_index(costs, checks.number(wanted, "balance", least=0, most=1))

    def __len__(self) -> int:
        return len(self.allocations)

    def __iter__(self) -> Iterator[Allocation]:
        return iter(self.allocations)

    def __getitem__(self, index: int) -> Allocation:
        return self.allocations[index]
