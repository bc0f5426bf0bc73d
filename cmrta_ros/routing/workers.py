"""Threads for compiled jobs, which release the interpreter lock."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Result = TypeVar("_Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A context in which jobs run on up to `threads` threads, the caller's among them."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool = ThreadPoolExecutor(max(threads - 1, 1), thread_name_prefix="cmrta")

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown()

    def run(self, jobs: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """Start the jobs in order, and return their results in that order."""
        results: dict[int, _Result] = {}
        waiting = iter(list(enumerate(jobs)))

        def work() -> None:
            for index, job in waiting:
                results[index] = job()

        helpers = [self._pool.submit(work) for _ in range(min(self._threads, len(jobs)) - 1)]
        work()
        for helper in helpers:
            helper.result()
        return [results[index] for index in range(len(jobs))]
