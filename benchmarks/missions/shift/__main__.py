"""A warehouse shift under this package and under nearest-stop dispatch, at two loads."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.common import machine, markdown_table
from benchmarks.missions import warehouse
from benchmarks.missions.shift.mission_run import run_mission
from benchmarks.missions.shift.nearest_stop import Policy, best_policies, sustained_rate
from benchmarks.missions.shift.workload import BACKLOG, HOUR, Shift, ShiftResult
from benchmarks.processes import in_own_process
from cmrta_ros.mission import Settings

_LOADS = ("saturated", "sustained")
_FULL_HOURS = 8.0


def compare(load: str, arguments: argparse.Namespace) -> str:
    """Run both dispatchers at one load, each in a new process, and return the report."""
    rate, title = None, f"Saturated, with a backlog of {BACKLOG}"
    if load == "sustained":
        search = partial(in_own_process, sustained_rate, arguments.seed, _FULL_HOURS * HOUR)
        rate = arguments.jobs_per_hour or search()[0]
        title = f"At {rate:g} jobs an hour"
    shift = Shift(arguments.seed, arguments.hours * HOUR, rate)
    rivals, _ = in_own_process(best_policies, shift)
    run, _ = in_own_process(partial(run_mission, by_clock=arguments.by_clock), shift, Settings())
    theirs, ours = _figures(rivals[0][1]), _figures(run.result)
    rows = [
        (
            name,
            f"{base:,.0f}",
            f"{ours[name]:,.0f}",
            f"{ours[name] / base - 1:+.1%}" if base else "",
        )
        for name, base in theirs.items()
    ]
    memory = ", ".join(f"{size:.1f}" for size in run.megabytes)
    return (
        f"{markdown_table([title, 'Nearest stop', 'cmrta_ros', 'Change'], rows)}\n\n"
        f"{_rivals_table(rivals, run.result)}\n\n"
        f"Memory after each eighth of the shift: {memory} MB.\n"
        f"The mission took {run.seconds:.0f} s of processor time, with {run.searches:,} searches "
        f"of {run.search_seconds / run.searches * 1000:.0f} ms on average."
    )


def _rivals_table(rivals: list[tuple[Policy, ShiftResult]], ours: ShiftResult) -> str:
    rows = [
        (
            str(policy),
            f"{result.delivered:,}",
            f"{ours.delivered / result.delivered - 1:+.1%}",
            f"{result.lateness:,.0f}",
        )
        for policy, result in rivals
    ]
    return markdown_table(["The rival", "Deliveries", "Ours", "Lateness in all, s"], rows)


def _figures(result: ShiftResult) -> dict[str, float]:
    return {
        "Jobs released": result.released,
        "Deliveries": result.delivered,
        "Late jobs": result.late,
        "Lateness in all, s": result.lateness,
        "Worst lateness, s": result.max_lateness,
        "Mean backlog in the second half": result.backlog,
        "Metres driven": result.distance,
        "Charges": result.charges,
        "Least range left, m": result.least_range,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=_FULL_HOURS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--load", choices=_LOADS, help="run only this one")
    parser.add_argument(
        "--jobs-per-hour",
        type=float,
        help="the sustained load, which is otherwise searched for on the seed's eight hours",
    )
    parser.add_argument(
        "--by-clock",
        action="store_true",
        help="search for the time limit, as the node does, and not for counted iterations",
    )
    arguments = parser.parse_args()
    print(
        f"{arguments.hours:g} h with {warehouse.ROBOTS} robots and seed {arguments.seed}, "
        f"on {machine()}."
    )
    # A search by the clock needs the processor to itself.
    with ThreadPoolExecutor(1 if arguments.by_clock else None) as pool:
        loads = [arguments.load] if arguments.load else _LOADS
        for report in pool.map(partial(compare, arguments=arguments), loads):
            print(f"\n{report}", flush=True)


if __name__ == "__main__":
    main()
