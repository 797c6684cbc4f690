"""Work shared among threads. A pool lives for one call, so forking is safe."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from typing import TypeVar

import numpy as np

T = TypeVar("T")
R = TypeVar("R")

# Below this many rows, starting threads costs more than it saves.
ROWS_WORTH_THREADS = 200_000
_MOST_BATCHES_AT_ONCE = 8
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
    function: Callable[[T], R], items: Sequence[T], *, worthwhile: bool = True
) -> list[R]:
    """`function` of each item, in order. An error or Ctrl-C drops the items that have not begun."""
    if len(items) < 2 or not worthwhile or _in_worker.get() or thread_count() == 1:
        return [function(item) for item in items]
    waiting, results, float_errors = deque(enumerate(items)), {}, np.geterr()

    def work() -> None:
        _in_worker.set(True)
        try:
            with np.errstate(**float_errors):  # Before NumPy 2, this is not part of the context.
                while (task := _next_task(waiting)) is not None:
                    results[task[0]] = function(task[1])
        finally:
            waiting.clear()

    # The caller works too: two new threads tend to start on one core, which ruins short jobs.
    helpers = min(thread_count(), len(items)) - 1
    with ThreadPoolExecutor(helpers) as pool:
        futures = [pool.submit(copy_context().run, work) for _ in range(helpers)]
        copy_context().run(work)
        for future in futures:
            future.result()
    return [results[number] for number in range(len(items))]


def _next_task(waiting: deque[T]) -> T | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def map_ahead(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """`function` of each item, in order, with only a few items in hand at a time."""
    workers = min(thread_count(), _MOST_BATCHES_AT_ONCE)
    if workers == 1:
        yield from map(function, items)
        return

    def work(item: T) -> R:
        _in_worker.set(True)
        with np.errstate(all="ignore"):
            return function(item)

    with ThreadPoolExecutor(workers) as pool:
        coming: deque[Future[R]] = deque()
        for item in items:
            coming.append(pool.submit(copy_context().run, work, item))
            if len(coming) > workers:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()


def slices(length: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def row_ranges(rows: int) -> list[slice]:
    """One range for each thread that the rows are worth."""
    threads = min(1 if _in_worker.get() else thread_count(), 1 + rows // (2 * ROWS_WORTH_THREADS))
    return slices(rows, max(1, -(-rows // threads)))
