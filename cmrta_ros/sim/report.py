"""A verdict in words."""

import math
from collections.abc import Iterator, Mapping

from cmrta_ros.common.text import printable
from cmrta_ros.sim.referee import REACH, Verdict


def report_lines(verdict: Verdict, reasons: Mapping[str, str]) -> Iterator[str]:
    """`reasons` has what the allocator says of each task that is not done."""
    yield f"{'robot':8} {'driven':>8}  tasks"
    for effort in verdict.efforts:
        tasks = printable(", ".join(effort.tasks)) or "(idle)"
        yield f"{effort.robot:8} {effort.distance:6.1f} m  {tasks}"
    yield f"\n{'':8} {'metres':>16} {'seconds':>24}"
    yield f"{'robot':8} {'planned':>8} {'driven':>7} {'planned':>8} {'driven':>7} {'waiting':>7}"
    for effort, route in zip(verdict.efforts, verdict.plan.routes, strict=True):
        yield (
            f"{effort.robot:8} {route.distance:8.1f} {effort.distance:7.1f} "
            f"{route.cost:8.1f} {effort.finish:7.1f} {effort.waited:7.1f}"
        )
    yield ""
    planned = verdict.plan.longest
    against = f" ({verdict.finish / planned - 1:+.1%})" if planned else ""
    yield f"Finish: {verdict.finish:.1f} s, against {planned:.1f} s in the first plan{against}."
    gaps = {"to a wall": verdict.to_walls, "between robots": verdict.between_robots}
    if least := [f"{gap:.2f} m {where}" for where, gap in gaps.items() if math.isfinite(gap)]:
        contact = "There was CONTACT" if verdict.has_contact else "No contact"
        yield f"Least clearance: {', '.join(least)}. {contact}."
    for task in verdict.missed:
        miss = verdict.misses[task]
        why = reasons.get(task) or f"reported done, but its robot stayed {miss:.2f} m away"
        yield printable(f"MISSED {task}: {why}")
    reached = [miss for miss in verdict.misses.values() if miss <= REACH]
    worst = f", the farthest by {max(reached):.2f} m" if reached else ""
    yield f"{len(reached)} of {len(verdict.misses)} tasks done within {REACH} m{worst}."
