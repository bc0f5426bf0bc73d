from collections import Counter

import numpy as np
import pytest

from cmrta_ros.swarm import FrontRules, Solution
from cmrta_ros.swarm.fronts import Crowding

# Scaled, these are (0, 1), (0.1, 0.7), (0.2, 0.6), (0.6, 0.3) and (1, 0).
FIVE = [(0, 100), (1, 70), (2, 60), (6, 30), (10, 0)]


def solutions(costs):
    return [Solution(index, tuple(cost)) for index, cost in enumerate(costs)]


def costs_of(front):
    return [solution.costs for solution in front]


def plain_values(costs):
    """Alg. 2 as the paper words it."""
    costs = np.array(costs, dtype=float)
    if len(costs) < 3:
        return np.ones(len(costs))
    spans = np.ptp(costs, axis=0)
    differences = np.abs(costs[:, None] - costs) / np.where(spans > 0, spans, 1)
    gaps = np.square(differences).sum(axis=2)
    np.fill_diagonal(gaps, np.inf)
    nearest, second = np.argsort(gaps, axis=1, kind="stable")[:, :2].T
    return differences[nearest, second].min(axis=1)


def plain_refine(costs, size):
    """Alg. 1 as the paper words it."""
    distinct = sorted(set(costs))
    front = [v for v in distinct if not any(u != v and np.less_equal(u, v).all() for u in distinct)]
    while len(front) > size:
        del front[np.argmin(plain_values(front))]
    return front


def random_costs(rng, objectives):
    """Whole numbers near a plane, so that there are ties, repeats and a front of some size."""
    costs = rng.integers(20, size=(rng.integers(1, 50), objectives))
    costs[:, -1] = costs[:, -1] // 7 - costs[:, :-1].sum(axis=1)
    return [tuple(row) for row in costs.tolist()]


def test_eq_5_drops_what_is_nowhere_better_and_keeps_the_first_of_equals():
    given = solutions([(3, 3), (1, 5), (2, 5), (3, 3), (3, 4), (5, 1)])
    assert [solution.position for solution in FrontRules(9).non_dominated(given)] == [1, 0, 5]


def test_eq_5_with_three_costs_looks_past_the_latest_member():
    given = solutions([(1, 1, 5), (2, 9, 1), (3, 2, 6), (4, 0, 9)])
    assert costs_of(FrontRules(9).non_dominated(given)) == [(1, 1, 5), (2, 9, 1), (4, 0, 9)]


def test_a_smaller_shortfall_outranks_any_costs():
    cheap, fuller = Solution("cheap", (0, 0), (1, 0)), Solution("fuller", (9, 9), (0, 5))
    assert FrontRules(9).refine([cheap, fuller]) == [fuller]
    assert FrontRules(9).refine([fuller], front=[cheap]) == [fuller]


def test_a_member_offered_again_is_kept_once():
    front = solutions(FIVE)
    assert FrontRules(9).non_dominated(front[1:3], front=front) == front


def test_eq_10_is_the_least_difference_between_the_two_nearest_neighbours():
    # The neighbours are members (1, 2), (2, 0), (1, 0), (2, 4) and (3, 2), counting from 0.
    assert Crowding(FIVE).values() == pytest.approx([0.1, 0.2, 0.1, 0.6, 0.3])


def test_crowding_by_distance_multiplies_the_distances_to_the_two_nearest():
    squares = [0.1 * 0.2, 0.02 * 0.1, 0.02 * 0.2, 0.25 * 0.25, 0.25 * 1]
    assert Crowding(FIVE, True).values() == pytest.approx(np.sqrt(squares))
    assert FIVE[1] not in costs_of(FrontRules(4, by_distance=True).refine(solutions(FIVE)))


@pytest.mark.parametrize("seed", range(20))
def test_thinning_by_area_drops_the_member_whose_loss_costs_least(seed):
    def area(front):
        firsts, seconds = np.array(front).T
        return np.diff(firsts, append=1) @ (1 - seconds)

    firsts, seconds = np.sort(np.random.default_rng(seed).random((2, 12)))
    left = list(zip(firsts, seconds[::-1], strict=True))
    thinned = FrontRules(5, keep_ends=True, by_area=True).refine(solutions(left))
    while len(left) > 5:
        left = max((left[:n] + left[n + 1 :] for n in range(1, len(left) - 1)), key=area)
    assert costs_of(thinned) == left


@pytest.mark.parametrize("costs", [[(1, 2)], [(1, 2), (2, 1)]])
def test_fewer_than_three_members_are_equally_crowded(costs):
    assert Crowding(costs).values().tolist() == [1] * len(costs)


def test_alg_1_computes_the_values_afresh_after_each_drop():
    # Going by the first values alone would drop (0, 100) and then (2, 60).
    assert costs_of(FrontRules(4).refine(solutions(FIVE))) == FIVE[1:]
    # But without the first the values are 3/7, 5/9, 6/7 and 3/7, and the next end goes.
    assert Crowding(FIVE[1:]).values() == pytest.approx([3 / 7, 5 / 9, 6 / 7, 3 / 7])
    assert costs_of(FrontRules(3).refine(solutions(FIVE))) == FIVE[2:]


def test_kept_ends_and_the_preferred_member_survive():
    def second(costs):
        return costs.index((1, 70))

    assert costs_of(FrontRules(2, keep_ends=True).refine(solutions(FIVE))) == [FIVE[0], FIVE[4]]
    assert costs_of(FrontRules(3, True, second).refine(solutions(FIVE))) == [*FIVE[:2], FIVE[4]]
    assert costs_of(FrontRules(1, True, second).refine(solutions(FIVE))) == [(1, 70)]


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_refinement_equals_the_plain_algorithm(objectives):
    rng = np.random.default_rng(objectives)
    for _ in range(40):
        old, new = random_costs(rng, objectives), random_costs(rng, objectives)
        rules = FrontRules(int(rng.integers(1, 20)))
        known = rules.non_dominated(solutions(old))
        expected = plain_refine(old + new, rules.size)
        assert costs_of(rules.refine(solutions(old + new))) == expected
        assert costs_of(rules.refine(solutions(new), known)) == expected
        assert Crowding(expected).values() == pytest.approx(plain_values(expected))


@pytest.mark.parametrize(
    ("costs", "shares"),
    [
        (FIVE[::-1], np.array([3, 6, 1, 2, 1]) / 13),
        # A cost that does not vary makes every crowded value zero.
        ([(0, 2, 7), (1, 1, 7), (2, 0, 7)], [1 / 3] * 3),
        ([(4, 4)], [1]),
    ],
)
def test_eq_11_draws_each_leader_by_its_share_of_the_crowded_values(costs, shares):
    rng, front = np.random.default_rng(0), solutions(costs)
    draws = Counter(FrontRules(9).draw_leader(front, rng).position for _ in range(2000))
    assert [draws[index] / 2000 for index in range(len(costs))] == pytest.approx(shares, abs=0.03)
