import threading

from cmrta_ros import solve
from cmrta_ros.files import read_problem


def test_a_long_run_meets_a_reachable_bound_in_its_first_stage(data_folder):
    problem = read_problem(data_folder / "mtsp/rat783.tsp", robots=20)
    stop = threading.Event()

    def stop_at_bound(progress):
        if progress.longest < 1231.7 or progress.iteration == 400:
            stop.set()

    front = solve(problem, iterations=2000, balance=1, on_progress=stop_at_bound, stop=stop)
    assert front.pick().longest <= front.bounds.longest * (1 + 1e-5)
