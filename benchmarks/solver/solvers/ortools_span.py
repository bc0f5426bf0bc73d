"""OR-Tools' routing library: a cost on the longest tour, and guided local search."""

import time

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.solver.cases import Tours
from benchmarks.solver.runs import Answer, BenchmarkRun, ClaimedPlan
from benchmarks.solver.solvers import construction

_SPAN_COST = 100


def answer(run: BenchmarkRun) -> Answer:
    """Return every plan that shortened the longest tour. The search does not depend on its limit,
    so those up to any moment are what a run of that length would give.
    """
    started, robots = time.perf_counter(), run.case.robots
    ticks = construction.integer_matrix(run.case)
    plans: list[ClaimedPlan] = []

    def keep(tours: Tours, lengths: list[int]) -> None:
        total, longest = (
            cost / construction.TICKS_PER_METRE for cost in (sum(lengths), max(lengths))
        )
        plans.append(ClaimedPlan(tours, total, longest, time.perf_counter() - started))

    balanced = construction.sweep_tours(run.case, ticks)
    first_lengths = construction.tour_lengths(ticks, balanced)
    keep(balanced, first_lengths)

    nodes = pywrapcp.RoutingIndexManager(len(ticks), robots, 0)
    model = pywrapcp.RoutingModel(nodes)
    # With a matrix, the search never calls back into Python for a distance.
    transit = model.RegisterTransitMatrix(ticks.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, sum(first_lengths), True, "distance")
    distance = model.GetDimensionOrDie("distance")
    distance.SetGlobalSpanCostCoefficient(_SPAN_COST)

    def tour_of(robot: int) -> list[int]:
        tour, index = [], model.Start(robot)
        while not model.IsEnd(index := model.NextVar(index).Value()):
            tour.append(nodes.IndexToNode(index))
        return tour

    def keep_if_quicker() -> None:
        lengths = [distance.CumulVar(model.End(robot)).Min() for robot in range(robots)]
        if max(lengths) / construction.TICKS_PER_METRE < plans[-1].longest:
            keep([tour for tour in map(tour_of, range(robots)) if tour], lengths)

    model.AddAtSolutionCallback(keep_if_quicker)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    # Loading the first plan is under this limit, and must not fail when the run's own is short.
    settings.time_limit.FromSeconds(60)
    model.CloseModelWithParameters(settings)
    indices = [[nodes.NodeToIndex(node) for node in tour] for tour in balanced]
    start = model.ReadAssignmentFromRoutes(indices, True)
    if start is None:
        return Answer([])
    left = run.setting.seconds - (time.perf_counter() - started)
    settings.time_limit.FromMilliseconds(max(round(1000 * left), 1))
    model.SolveFromAssignmentWithParameters(start, settings)
    return Answer(plans, tolerance=construction.ROUNDING_PER_LEG)
