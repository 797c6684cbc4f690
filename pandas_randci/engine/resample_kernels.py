"""The compiled loop of the bootstrap."""

from typing import Any

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Words
from pandas_randci.engine.jit import helper, kernel
from pandas_randci.engine.splitmix import word

_U1, _U32 = np.uint64(1), np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)


@helper
def _draw_positions(positions: AnyArray, stream: Any, done: int, count: int, n: int) -> None:
    """Two positions from each word. In a loop of its own, this runs on the vector unit."""
    size, first_word = np.uint64(np.uint32(n)), np.uint64(done // 2)
    for number in range(np.uint64((count + 1) // 2)):
        pair = np.uint64(number)  # Without the compiler, `range` gives plain ints.
        bits = word(stream, first_word + pair)
        positions[pair + pair] = ((bits >> _U32) * size) >> _U32
        positions[pair + pair + _U1] = ((bits & _LOW_HALF) * size) >> _U32


@kernel
def resample(
    means: Floats,
    spreads: Floats | None,
    values: Floats,
    first: Ints,
    n: Ints,
    streams: Words,
    begin: int,
    end: int,
    positions: AnyArray,
) -> None:
    """Fill cells `begin` to `end` of the groups × resamples tables of means and of their errors."""
    for cell in range(begin, end):
        group, number = divmod(cell, means.shape[1])
        rows, size = values[first[group] :], n[group]
        stream = word(streams[group], np.uint64(number))
        origin, total, squares = 0.0, 0.0, 0.0
        for done in range(0, size, len(positions)):
            count = min(len(positions), size - done)
            _draw_positions(positions, stream, done, count, size)
            if spreads is not None and done == 0:
                # Measured from its first row, a resample of equal values has a spread of exactly 0.
                origin = rows[positions[0]]
            # Four at a time, so that the additions need not wait for each other.
            for draw in range(0, count - 3, 4):
                a = rows[positions[np.uint64(draw)]] - origin
                b = rows[positions[np.uint64(draw + 1)]] - origin
                c = rows[positions[np.uint64(draw + 2)]] - origin
                d = rows[positions[np.uint64(draw + 3)]] - origin
                total += (a + b) + (c + d)
                if spreads is not None:
                    squares += (a * a + b * b) + (c * c + d * d)
            for draw in range(count - count % 4, count):
                a = rows[positions[draw]] - origin
                total, squares = total + a, squares + a * a
        means[group, number] = origin + total / size
        if spreads is not None:
            spreads[group, number] = np.sqrt((squares - total * total / size) / (size - 1) / size)
