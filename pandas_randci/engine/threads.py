"""Work shared among threads. A pool lives for one call, so forking is safe."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from typing import TypeVar

import numpy as np

T = TypeVar("T")
R = TypeVar("R")

# Below this many rows, starting threads costs more than it saves.
ROWS_WORTH_THREADS = 200_000
_in_worker: ContextVar[bool] = ContextVar("in_worker", default=False)


def thread_count() -> int:
    """The cores this process may use, or ``NUMBA_NUM_THREADS`` where that is set."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(
    function: Callable[[T], R],
    items: Sequence[T],
    *,
    worthwhile: bool = True,
    on_done: Callable[[T], object] = lambda item: None,
) -> list[R]:
    """`function` of each item, in order. Ctrl-C drops the items that have not begun."""
    results = []
    if len(items) < 2 or not worthwhile or _in_worker.get() or thread_count() == 1:
        for item in items:
            results.append(function(item))
            on_done(item)
        return results

    float_errors = np.geterr()

    def work(item: T) -> R:
        _in_worker.set(True)
        with np.errstate(**float_errors):  # Before NumPy 2, this is not part of the context.
            return function(item)

    pool = ThreadPoolExecutor(min(thread_count(), len(items)))
    try:
        futures = [pool.submit(copy_context().run, work, item) for item in items]
        for item, future in zip(items, futures, strict=True):
            results.append(future.result())
            on_done(item)
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def slices(length: int, step: int) -> list[slice]:
    return [slice(at, min(at + step, length)) for at in range(0, length, step)]


def row_ranges(rows: int) -> list[slice]:
    """One range for each thread that the rows are worth."""
    threads = min(thread_count(), 1 + rows // (10 * ROWS_WORTH_THREADS))
    return slices(rows, -(-rows // threads))
