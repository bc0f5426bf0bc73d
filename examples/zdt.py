"""The swarm on three test problems of Zitzler, Deb and Thiele (2000): python examples/zdt.py"""

import numpy as np

from cmrta_ros import optimise

VARIABLES = 30


def _first_and_distance(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first cost, and a factor that is 1 on the true front and more away from it."""
    return points[:, 0], 1 + 9 * points[:, 1:].mean(axis=1)


def zdt1(points: np.ndarray) -> np.ndarray:
    """Its front is convex."""
    f, g = _first_and_distance(points)
    return np.column_stack([f, g * (1 - np.sqrt(f / g))])


def zdt2(points: np.ndarray) -> np.ndarray:
    """Its front is concave."""
    f, g = _first_and_distance(points)
    return np.column_stack([f, g * (1 - (f / g) ** 2)])


def zdt3(points: np.ndarray) -> np.ndarray:
    """Its front is in five pieces."""
    f, g = _first_and_distance(points)
    return np.column_stack([f, g * (1 - np.sqrt(f / g) - f / g * np.sin(10 * np.pi * f))])


def main() -> None:
    for objective in (zdt1, zdt2, zdt3):
        found = optimise(objective, np.zeros(VARIABLES), np.ones(VARIABLES))
        _, distances = _first_and_distance(found.points)
        print(
            f"{objective.__name__}: {len(found.points)} points from {found.costs[0].round(3)} to "
            f"{found.costs[-1].round(3)}, median {np.median(distances) - 1:.2%} off the true front"
        )


if __name__ == "__main__":
    main()
