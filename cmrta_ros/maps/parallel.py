"""Sharing numbered jobs among threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def in_batches(
    work: Callable[[range], _Result], count: int, batch_size: int, threads: int
) -> Iterator[_Result]:
    """Yield, in order, what `work` returns for each batch of `range(count)`.

    An error or Ctrl-C waits only for the batches that have started.
    """
    batches = [range(count)[first : first + batch_size] for first in range(0, count, batch_size)]
    if threads <= 1 or len(batches) <= 1:
        yield from map(work, batches)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, batches)
    finally:
        pool.shutdown(cancel_futures=True)
