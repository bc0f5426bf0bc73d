import pytest

from benchmarks.solver.capacities import checked_total, figures
from benchmarks.solver.referee import WrongAnswerError

CASE = """NAME : three
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
4 -1 1
DEMAND_SECTION
1 0
2 1
3 1
4 1
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "three.vrp"
    path.write_text(CASE)
    return path


def test_the_total_is_that_of_rounded_legs_from_the_depot_and_back(case):
    assert checked_total(case, [[1, 2], [], [3]]) == (5 + 5 + 10) + (1 + 1)


@pytest.mark.parametrize(
    ("tours", "cause"),
    [([[1, 2]], "exactly once"), ([[1, 2], [3, 1]], "exactly once"), ([[1, 2, 3]], "overloaded")],
)
def test_an_invalid_plan_is_refused(case, tours, cause):
    with pytest.raises(WrongAnswerError, match=cause):
        checked_total(case, tours)


def test_a_bound_over_the_record_is_refused(case):
    with pytest.raises(WrongAnswerError, match="over the record of 1"):
        figures(case, 1, [(0.0, 1, 1)])
