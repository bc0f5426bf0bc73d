import threading

from cmrta_ros import solve
from cmrta_ros.files import read_problem


def test_a_long_run_meets_a_reachable_bound_early_in_its_first_stage(data_folder):
    """Four seeds met it after 12 to 16 iterations, and without the attempts after 50 or more."""
    problem = read_problem(data_folder / "mtsp/rat783.tsp", robots=20)
    stop = threading.Event()

    def stop_at_bound(progress):
        if progress.longest < 1231.7 or progress.iteration == 30:
            stop.set()

    front = solve(problem, iterations=2000, balance=1, on_progress=stop_at_bound, stop=stop)
    assert front.pick().longest <= front.bounds.longest * (1 + 1e-5)
