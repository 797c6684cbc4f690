"""Balls dealt to a group's positions, computable for any range of them.

The positions are halved again and again, and each half is dealt its share of the balls from a
stream of its own. A range needs only the halves that it touches, so a batch of rows gets the same
answer as the whole group, and the law is exact.
"""

import numpy as np

from pandas_randci.common.arrays import AnyArray, Floats, Ints
from pandas_randci.engine.streams import Spans

# Halving stops at this many positions. Changing it would change every seed's result.
_LEAF_SIZE = 512
_STACK_SIZE = 3 * 64


def deal_balls(
    spans: Spans, balls: Ints, *, replace: bool, chances: tuple[Floats, Ints] | None = None
) -> AnyArray:
    """The number of balls on each position of `spans`, when group g has ``balls[g]``.

    Without `replace`, no position gets two. Positions are equally likely unless `chances` holds
    cumulative probabilities, each group's from 0, and where each group's begin.
    """
    from pandas_randci.engine import dealing_kernels

    dealt = np.zeros(spans.count.sum(), np.int32 if replace else np.int8)
    taken, stack = np.zeros(_LEAF_SIZE, np.int64), np.empty(_STACK_SIZE, np.int64)
    dealing_kernels.deal(
        dealt,
        spans.streams,
        spans.n,
        spans.start,
        spans.count,
        balls,
        replace,
        chances,
        taken,
        stack,
    )
    return dealt
