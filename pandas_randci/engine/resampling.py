"""Bootstrap resamples. Each has its own stream, so the threads cannot change the result."""

from collections.abc import Callable

import numpy as np

from pandas_randci.common.arrays import Floats, Ints, Words
from pandas_randci.engine.splitmix import word
from pandas_randci.engine.streams import first_slots
from pandas_randci.engine.threads import map_threads, slices

# About a millisecond of work: fine enough to balance the threads and to answer Ctrl-C.
_DRAWS_PER_TASK = 1_000_000
_MOST_TASKS = 200_000
_POSITIONS_AT_ONCE = 1024


def resample_means(
    values: Floats,
    n: Ints,
    streams: Words,
    resamples: int,
    *,
    with_errors: bool,
    on_draws: Callable[[int], object],
) -> tuple[Floats, Floats | None]:
    """The mean of each resample of each group, and its standard error if asked for."""
    from pandas_randci.engine import resample_kernels

    means = np.empty((len(n), resamples))
    errors = np.empty_like(means) if with_errors else None
    first, typical_n = first_slots(n), float(n.mean())
    cells_per_task = max(int(_DRAWS_PER_TASK / typical_n), means.size // _MOST_TASKS, 1)

    def fill(cells: slice) -> None:
        room = np.empty(_POSITIONS_AT_ONCE, np.uint32)
        resample_kernels.resample(
            means, errors, values, first, n, streams, cells.start, cells.stop, room
        )
        on_draws(int((cells.stop - cells.start) * typical_n))

    map_threads(fill, slices(means.size, cells_per_task))
    return means, errors


def resample_positions(stream: np.uint64, n: int, resamples: int) -> Ints:
    """The resamples × n positions that `resample_means` draws, for checks by other software."""
    streams = word(stream, np.arange(resamples, dtype=np.uint64))
    bits = word(streams[:, None], np.arange((n + 1) // 2, dtype=np.uint64))
    half = np.uint64(32)
    halves = np.stack([bits >> half, bits & np.uint64(2**32 - 1)], axis=2).reshape(resamples, -1)
    positions: Ints = ((halves[:, :n] * np.uint64(n)) >> half).astype(np.int64)
    return positions
