from cmrta_ros import Allocation, Bounds, Front, Problem, Robot, Route, Task, Unassigned, evaluate
from cmrta_ros.cli.front_report import report


def test_the_report_marks_the_pick_and_explains_it():
    problem = Problem([Robot(name, 0, 0) for name in "ab"], [Task(name, 0, 0) for name in "1234"])
    left = (Unassigned("3", "too far"), Unassigned("4", "too far"))
    alone = Allocation((Route("a", ("1", "2"), 12, 12), Route("b", (), 0, 0)), left)
    shared = Allocation((Route("a", ("1",), 6, 5), Route("b", ("2",), 8, 8)), left)
    front = Front((alone, shared), bounds=Bounds(9, 8), seconds=0.5, iterations=1)
    assert report(problem, front).splitlines() == [
        "4 tasks, 2 robots: 2 plans after 0.50 s and 1 iteration",
        "",
        "plan  total  longest  robots used",
        "1     12.00    12.00            1",
        "2     14.00     8.00            2  <- pick (balance 0.75)",
        "",
        "robot  cost  distance  finish  tasks  the pick, as task@arrival",
        "a      6.00      5.00    6.00      1  1",
        "b      8.00      8.00    8.00      1  2",
        "",
        "2 tasks unassigned:",
        "  3, 4: too far",
        "",
        "The pick's total is at most 55.6% above the least possible (lower bound 9.00).",
        "The pick's longest route is the least possible.",
    ]


def test_each_task_is_shown_with_its_arrival():
    problem = Problem([Robot("a", 0, 0)], [Task("p", 3, 0, service_time=2), Task("q", 3, 4)])
    front = Front((evaluate(problem, {"a": ["p", "q"]}),))
    assert "a      14.00     12.00   14.00      2  p@3.0, q@9.0" in report(problem, front)


def test_long_routes_wrap_between_ids_and_escape_codes_are_spelt_out():
    ids = ("\x1b[2Jx\ny", *(f"shelf {n}" for n in range(40)))
    problem = Problem([Robot("\x1b]0;a", 0, 0)], [Task(name, 0, 0) for name in ids])
    text = report(problem, Front((Allocation((Route("\x1b]0;a", ids, 1, 1),)),)), width=70)
    assert "\x1b" not in text
    assert "\\x1b[2Jx\\ny" in text
    assert all(name in text for name in ids[1:])
    assert max(map(len, text.splitlines())) <= 70


def test_a_proven_plan_is_called_optimal():
    problem = Problem([Robot("a", 0, 0)], [Task("1", 3, 4)])
    front = Front((Allocation((Route("a", ("1",), 10, 10),)),), bounds=Bounds(10, 10), optimal=True)
    assert report(problem, front).splitlines()[-1].startswith("This plan is optimal")


def test_a_weak_bound_on_a_schedule_is_given_without_a_percentage():
    problem = Problem([Robot("a", 0, 0)], [Task("1", 3, 4, deadline=9)])
    front = Front((evaluate(problem, {"a": ["1"]}),), bounds=Bounds(4, 8))
    total, longest = report(problem, front).splitlines()[-2:]
    assert total.startswith("The lower bound on the total is 4.00. It relaxes")
    assert "at most 25.0% above" in longest
