"""The names and ids by which robots and tasks refer to each other."""

import pytest

from cmrta_ros import InputError, Problem, Robot, Task


@pytest.mark.parametrize(
    ("scout", "mule", "task", "message"),
    [
        ((), (), {"robots": "scuot"}, "'gauge': robots names 'scuot', .* did you mean 'scout'"),
        ((), (), {"excluded_robots": "x"}, "excluded_robots names 'x', which is no robot"),
        ((), (), {"robots": "mule", "excluded_robots": "mule"}, "'mule' is in both"),
        ("gage", (), {}, "'scout': locked names 'gage', which is no task .* 'gauge'"),
        (["gauge"] * 2, (), {}, "'gauge' is locked twice, to robot 'scout'$"),
        ("gauge", "gauge", {}, "locked twice, to robot 'scout' and to 'mule'"),
        ("gauge", (), {"robots": "mule"}, "locked to robot 'scout', which its robots rule out"),
        ("gauge", (), {"excluded_robots": "scout"}, "which its excluded_robots rule out"),
        ({"gauge"}, (), {}, "'scout': locked must be a list of words, in order"),
    ],
)
def test_an_unknown_name_or_a_contradiction_is_refused(scout, mule, task, message):
    with pytest.raises(InputError, match=message):
        Problem(
            [Robot("scout", 0, 0, locked=scout), Robot("mule", 0, 0, locked=mule)],
            [Task("gauge", 1, 0, **task)],
        )
