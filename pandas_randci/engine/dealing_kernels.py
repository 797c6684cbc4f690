"""The compiled walk down the halving tree of `dealing`."""

from typing import Any

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints, Words
from pandas_randci.engine.jit import helper, kernel
from pandas_randci.engine.splitmix import uniform, word

_U1 = np.uint64(1)


@helper
def _draw(stream: Any, counter: int) -> Any:
    return uniform(word(stream, np.uint64(counter)))


@helper
def _hypergeometric(stream: Any, balls: int, left: int, size: int) -> int:
    """How many of `balls` distinct positions out of `size` are among the first `left`."""
    hits = 0
    for ball in range(balls):
        hits += int(_draw(stream, ball) * (size - ball)) < left - hits
    return hits


@helper
def _binomial(stream: Any, balls: int, chance: float) -> int:
    """An exact binomial draw that needs no logarithm, whose last bit varies by platform.

    Each ball holds a uniform number, revealed bit by bit until it differs from `chance`.
    """
    hits, counter = 0, 0
    while balls > 0 and chance > 0:
        ones = 0
        for done in range(0, balls, 64):
            bits = word(stream, np.uint64(counter)) >> np.uint64(max(0, done + 64 - balls))
            counter += 1
            while bits:  # Compiles to one population-count instruction.
                bits &= bits - _U1
                ones += 1
        chance *= 2
        if chance >= 1:
            chance -= 1
            hits += balls - ones
            balls = ones
        else:
            balls -= ones
    return hits


@helper
def _cell_of(edges: Floats, low: int, high: int, fraction: float) -> int:
    point = edges[low] + fraction * (edges[high] - edges[low])
    while high - low > 1:
        middle = (low + high) // 2
        if point < edges[middle]:
            high = middle
        else:
            low = middle
    return low


@kernel
def deal(
    dealt: AnyArray,
    streams: Words,
    n: Ints,
    start: Ints,
    count: Ints,
    balls: Ints,
    replace: bool,
    chances: tuple[Floats, Ints] | None,
    taken: Ints,
    stack: Ints,
) -> None:
    """See `dealing.deal_balls`. `taken` has room for one leaf of the tree."""
    slot, leaf = 0, 0
    for group in range(len(n)):
        first, last = start[group], start[group] + count[group]
        node, low, high, held, depth = 1, 0, n[group], balls[group], 0
        while True:
            size = high - low
            if held > 0 and high > first and low < last and last > first:
                stream = word(streams[group], np.uint64(node))
                if size > len(taken):
                    middle = low + size // 2
                    if not replace:
                        left = _hypergeometric(stream, held, size // 2, size)
                    else:
                        chance = (size // 2) / size
                        if chances is not None:
                            edges, offset = chances[0], chances[1][group]
                            mass = edges[offset + high] - edges[offset + low]
                            chance = (edges[offset + middle] - edges[offset + low]) / mass
                        left = _binomial(stream, held, chance)
                    stack[depth], stack[depth + 1] = 2 * node + 1, high
                    stack[depth + 2] = held - left
                    node, high, held, depth = 2 * node, middle, left, depth + 3
                    continue
                leaf += 1
                for ball in range(held):
                    fraction = _draw(stream, ball)
                    cell = int(fraction * size)
                    if not replace:  # Floyd's sampling without replacement
                        newest = size - held + ball
                        cell = int(fraction * (newest + 1))
                        if taken[cell] == leaf:
                            cell = newest
                        taken[cell] = leaf
                    if chances is not None:
                        edges, offset = chances[0], chances[1][group] + low
                        cell = _cell_of(edges, offset, offset + size, fraction) - offset
                    if first <= low + cell < last:
                        dealt[slot + low + cell - first] += 1
            if depth == 0:
                break
            depth -= 3
            node, low, high, held = stack[depth], high, stack[depth + 1], stack[depth + 2]
        slot += count[group]
