import pytest

from benchmarks.missions.shift.nearest_stop import POLICIES, run_policy
from benchmarks.missions.shift.workload import BACKLOG, HOUR, Shift, Workload


def test_a_saturated_shift_replaces_what_has_been_delivered():
    workload = Workload(Shift(0, HOUR))
    first = workload.release()
    for task in first[:5]:
        workload.deliver(task.id, 30)
    assert [len(first), len(workload.release()), len(workload.release())] == [BACKLOG, 5, 0]


def test_a_job_that_is_still_open_is_late_until_the_end_of_the_shift():
    workload = Workload(Shift(0, HOUR, jobs_per_hour=3600))
    [on_time], [late], [still_open] = (workload.release() for _ in range(3))
    workload.deliver(on_time.id, on_time.deadline)
    workload.deliver(late.id, late.deadline + 7)
    result = workload.finish()
    assert (result.released, result.delivered, result.late) == (3, 2, 2)
    assert result.lateness == pytest.approx(7 + HOUR - still_open.deadline)


@pytest.mark.parametrize("jobs_per_hour", [None, 100])
@pytest.mark.parametrize("policy", [POLICIES[0], POLICIES[-1]])
def test_the_rival_charges_and_never_runs_flat(policy, jobs_per_hour):
    result = run_policy(Shift(0, 3 * HOUR, jobs_per_hour), policy)
    assert result.charges >= 8
    assert result.least_range > 0
    assert result.released - result.delivered <= BACKLOG
