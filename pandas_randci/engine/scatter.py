"""Balls thrown at a group's positions, computable for any range of them.

The positions are halved again and again, and each half is dealt its share of the balls from a
stream of its own. A range needs only the halves that it touches, so a batch of rows gets the same
answer as the whole group, and the law is exact.
"""

import numpy as np

from pandas_randci._arrays import AnyArray, Floats, Ints
from pandas_randci.engine.streams import Spans

# Halving stops at this many positions. Changing it would change every seed's result.
_LEAF_SIZE = 512
_STACK_SIZE = 3 * 64


def scatter_balls(
    spans: Spans,
    balls: Ints,
    *,
    replace: bool,
    edges: Floats | None = None,
    first_edge: Ints | None = None,
) -> AnyArray:
    """The number of balls on each position of `spans`, when group g throws ``balls[g]``.

    Without `replace`, no position is hit twice. Positions are equally likely unless `edges` is
    given: group g's cumulative probabilities, from 0, begin at ``edges[first_edge[g]]``.
    """
    from pandas_randci.engine import scatter_kernels

    tally = np.zeros(spans.count.sum(), np.int32 if replace else np.int8)
    scatter_kernels.scatter(
        tally,
        spans.streams,
        spans.n,
        spans.start,
        spans.count,
        balls,
        None if replace else np.zeros(_LEAF_SIZE, np.int64),
        True if replace else None,
        edges,
        balls if first_edge is None else first_edge,
        np.empty(_STACK_SIZE, np.int64),
        _LEAF_SIZE,
    )
    return tally
