"""Each claim beside what was measured. The verdicts follow from the stored runs."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from benchmarks.common import markdown_table
from benchmarks.paper import measures
from benchmarks.paper.experiments import (
    EXPERIMENTS,
    IMPROVED,
    INSTANCES,
    PLAIN,
    ROBOTS,
    ROUTE_CASES,
    STOCK,
    ZDT_CASES,
)
from benchmarks.paper.measures import Measure, least_longest, least_total, measured
from benchmarks.paper.significance import LEVEL, p_values
from benchmarks.paper.store import Samples
from benchmarks.paper.zdt_peers import PEERS
from cmrta_ros.model import FloatArray

Pairs = Sequence[tuple[FloatArray, FloatArray]]
Row = list[str]

_HEADER = ["Claim", "Measured, by case", "Verdict on the means", "Significant for / against"]
# The paper does not say what "close" is.
_CLOSE = 0.05


def published(routes: Samples, zdt: Samples) -> str:
    """Return a table of the paper's claims, judged on the stored runs."""
    return markdown_table(_HEADER, _published(routes, zdt))


def ours(routes: Samples, zdt: Samples, timing: Samples) -> str:
    """Return a table of our own claims, judged on the stored runs."""
    return markdown_table(_HEADER, _ours(routes, zdt, timing))


def _published(routes: Samples, zdt: Samples) -> Iterator[Row]:
    for name, measure, margin in (("total", least_total, 26), ("longest", least_longest, 21)):
        pairs = _pairs(routes, measure, "paper", PLAIN, ROUTE_CASES)
        yield judge_claim(f"The {name} is at least {margin}% below NSGA-II's", pairs, -margin / 100)
    yield _balance(routes)
    yield judge_claim("One more robot shortens the longest tour", _steps(routes, least_longest))
    yield judge_claim("One more robot raises the total", _steps(routes, least_total), higher=True)
    for case in ("ZDT1", "ZDT3"):
        pairs = _with_best_peer(zdt, measures.hypervolume, "paper", [case], higher=True)
        yield judge_claim(f"On {case} the hypervolume is above every peer's", pairs, higher=True)
    for case in ("ZDT2", "ZDT3"):
        pairs = _with_best_peer(zdt, measures.epsilon, "paper", [case], higher=False)
        yield judge_claim(f"On {case} the epsilon is below every peer's", pairs)


def _ours(routes: Samples, zdt: Samples, timing: Samples) -> Iterator[Row]:
    for solver, baseline, claim in (
        ("paper", IMPROVED, f"`paper` has a lower {{}} than {IMPROVED}"),
        ("tuned", "paper", "`tuned` at one second has a lower {} than `paper`"),
    ):
        for name, measure in (("total", least_total), ("longest", least_longest)):
            yield judge_claim(
                claim.format(name), _pairs(routes, measure, solver, baseline, ROUTE_CASES)
            )
    for baseline, which in ((STOCK, "pymoo's own"), (PLAIN, "vectorised")):
        pairs = _pairs(timing, measures.seconds, "paper", baseline, EXPERIMENTS["timing"].cases)
        yield judge_claim(f"`paper` takes less time than NSGA-II with {which} operators", pairs)
    for engine in ("tuned", "paper"):
        pairs = _with_best_peer(zdt, measures.hypervolume, engine, ZDT_CASES, higher=True)
        claim = f"On ZDT1-3, `{engine}` is within 1% of the best peer's hypervolume"
        yield judge_claim(claim, pairs, -0.01, higher=True)


def judge_claim(claim: str, pairs: Pairs, change: float = 0, *, higher: bool = False) -> Row:
    """Judge that the first of each pair is below, or `higher` than, the second after `change`."""
    # A very short run has no hypervolume, and nothing can be given as a share of that.
    pairs = [(one, other) for one, other in pairs if len(one) and other.any()]
    if not pairs:
        return [claim, "no figure yet", "", ""]
    changes = np.array([one.mean() / other.mean() - 1 for one, other in pairs])
    # The test is of the claim itself, margin and all, not just of a difference.
    shifted = [(one, other * (1 + change)) for one, other in pairs]
    significant = p_values(shifted) < LEVEL
    in_favour = np.array(
        [(np.mean(np.greater.outer(one, other)) > 0.5) == higher for one, other in shifted]
    )
    holds = changes >= change if higher else changes <= change
    tally = f"{(significant & in_favour).sum()} / {(significant & ~in_favour).sum()}"
    return [claim, _range(changes), _verdict(holds), tally]


def _balance(routes: Samples) -> Row:
    claim = f"The longest tour is close to total / m (we ask for {_CLOSE:.0%})"
    samples = [measured(routes, measures.imbalance, "paper", case) for case in ROUTE_CASES]
    means = np.array([sample.mean() for sample in samples if len(sample)])
    if not len(means):
        return [claim, "no figure yet", "", ""]
    return [claim, _range(means), _verdict(means <= _CLOSE), "no test"]


def _range(changes: FloatArray) -> str:
    return " to ".join(dict.fromkeys(f"{end:+.1%}" for end in (changes.min(), changes.max())))


def _verdict(holds: np.ndarray) -> str:
    if holds.all():
        return "holds" if len(holds) == 1 else f"holds in all {len(holds)}"
    return f"**holds in {holds.sum()} of {len(holds)}**" if holds.any() else "**does not hold**"


def _pairs(samples: Samples, measure: Measure, one: str, other: str, cases: Sequence[str]) -> Pairs:
    values = partial(measured, samples, measure)
    return [(values(one, case), values(other, case)) for case in cases]


def _steps(routes: Samples, measure: Measure) -> Pairs:
    values = partial(measured, routes, measure, "paper")
    return [
        (values(f"{instance}/{more}"), values(f"{instance}/{fewer}"))
        for instance in INSTANCES
        for fewer, more in pairwise(ROBOTS)
    ]


def _with_best_peer(
    zdt: Samples, measure: Measure, engine: str, cases: Sequence[str], *, higher: bool
) -> Pairs:
    pairs = []
    for case in cases:
        peers = [measured(zdt, measure, peer, case) for peer in PEERS]
        if all(map(len, peers)):
            best = (max if higher else min)(peers, key=lambda values: values.mean())
            pairs.append((measured(zdt, measure, engine, case), best))
    return pairs
