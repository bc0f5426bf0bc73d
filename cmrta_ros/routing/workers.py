"""A thread pool for compiled code, which releases the interpreter lock."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def usable_cores() -> int:
    """Return how many cores this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A context in which calls run on up to `threads` threads, the caller's among them."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(max(threads - 1, 1), thread_name_prefix="cmrta")

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown()

    def run(self, calls: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """Start the calls in order, and return their results in that order."""
        results: dict[int, _Result] = {}
        waiting = iter(list(enumerate(calls)))

        def work() -> None:
            for index, call in waiting:
                results[index] = call()

        futures = [self._pool.submit(work) for _ in range(min(self._threads, len(calls)) - 1)]
        work()
        for future in futures:
            future.result()
        return [results[index] for index in range(len(calls))]
