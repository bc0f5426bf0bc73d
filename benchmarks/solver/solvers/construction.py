"""Balanced first plans for the peers. From their own, they leave robots idle for a long time."""

import numpy as np
from numpy.typing import NDArray

from benchmarks.solver.cases import Case, Tours

# The peers count in whole numbers.
TICKS_PER_METRE = 100
ROUNDING_PER_LEG = 0.5 / TICKS_PER_METRE

Ticks = NDArray[np.int64]


def integer_matrix(case: Case) -> Ticks:
    """Return the distances between all nodes, in whole ticks."""
    return np.rint(case.matrix() * TICKS_PER_METRE).astype(np.int64)


def tour_lengths(ticks: Ticks, tours: Tours) -> list[int]:
    return [int(ticks[[0, *tour], [*tour, 0]].sum()) for tour in tours]


def two_opt_tour(ticks: Ticks) -> list[int]:
    """Return all targets in a nearest-neighbour tour that is improved by 2-opt."""
    order, is_left = [0], np.arange(len(ticks)) > 0
    while is_left.any():
        left = np.flatnonzero(is_left)
        order.append(int(left[ticks[order[-1], left].argmin()]))
        is_left[order[-1]] = False
    tour, has_gained = np.array([*order, 0]), True
    legs = ticks[tour[:-1], tour[1:]]
    while has_gained:
        has_gained = False
        for first in range(1, len(tour) - 2):
            added = ticks[tour[first - 1], tour[first:-1]] + ticks[tour[first], tour[first + 1 :]]
            gains = legs[first - 1] + legs[first:] - added
            if gains.max() > 0:
                last = first + int(gains.argmax())
                tour[first : last + 1] = tour[first : last + 1][::-1].copy()
                legs, has_gained = ticks[tour[:-1], tour[1:]], True
    return [int(node) for node in tour[1:-1]]


def sweep_tours(case: Case, ticks: Ticks) -> Tours:
    """Return a 2-opt tour for each robot, over a sector round the depot with as many targets."""
    offsets = case.points[1:] - case.points[0]
    angles = np.arctan2(offsets[:, 1], offsets[:, 0])
    order = np.argsort(angles)
    # No sector should span the widest angle that has no target.
    empty_angles = np.diff(angles[order], append=angles.min() + 2 * np.pi)
    order = np.roll(order, -1 - empty_angles.argmax())
    groups = [np.append(0, sector + 1) for sector in np.array_split(order, case.robots)]
    return [nodes[two_opt_tour(ticks[np.ix_(nodes, nodes)])].tolist() for nodes in groups]


def split(ticks: Ticks, tour: list[int], robots: int, cap: int) -> Tours:
    """Cut the tour into few pieces within `cap`, or within the least cap that the robots allow."""
    low, high = cap, max(cap, *tour_lengths(ticks, [tour])) + len(tour)
    while low < high:
        middle = (low + high) // 2
        pieces = _pieces(ticks, tour, middle)
        if len(pieces) <= robots and max(tour_lengths(ticks, pieces)) <= middle:
            high = middle
        else:
            low = middle + 1
    return _pieces(ticks, tour, high)


def _pieces(ticks: Ticks, tour: list[int], cap: int) -> Tours:
    along = np.append(0, ticks[tour[:-1], tour[1:]].cumsum())
    home = ticks[0, tour]
    pieces, first = [], 0
    while first < len(tour):
        lengths = home[first] + along[first:] - along[first] + home[first:]
        end = first + 1 + int(np.flatnonzero(lengths <= cap).max(initial=0))
        pieces.append(tour[first:end])
        first = end
    return pieces
