"""Both passes over plain columns that are all in memory, straight to their `Sums`."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from pandas_randci.common.arrays import Codes, Floats, Words
from pandas_randci.engine import matrices, passes
from pandas_randci.engine.slots import FIRST
from pandas_randci.engine.streams import group_streams
from pandas_randci.engine.sums import GroupedRows, Request, Sums
from pandas_randci.engine.threads import ROWS_WORTH_THREADS, map_threads, slices, thread_count

_GROUPS_PER_SHARD = 1 << 17
_MOST_SHARDS = 8


def summarize(
    codes: Codes, key_hashes: Words, readers: Sequence[Callable[[], Floats]], request: Request
) -> tuple[list[Sums], Floats | None]:
    """Each column's sums, and the correlations if asked for.

    A column is read when its turn comes, so that few converted copies are alive at once.
    """
    if request.correlations:
        matrices.check_fit(len(key_hashes), len(readers))
    columns = [read() for read in readers] if request.complete_rows else []
    if columns:
        codes = passes.without_incomplete_rows(codes, columns)
    large = len(codes) >= ROWS_WORTH_THREADS
    shards = [slice(0, len(key_hashes))]
    if large and len(key_hashes) > 1 and not (request.keep_rows or request.correlations):
        shards = _shards(len(key_hashes), len(readers))
    drawers = {shard.start: passes.WeightDrawer(request, key_hashes[shard]) for shard in shards}
    for_correlations: dict[int, tuple[passes.Scaling, Floats]] = {}

    def summarize_shard(number: int, values: Floats, shard: slice) -> Sums:
        row_codes = codes[: len(values)]  # Separate samples may differ in length.
        tally = passes.Tally.of(row_codes, values, shard.stop - shard.start, shard.start)
        scaling = tally.scaling()
        weights = drawers[shard.start].weights(scaling.n, np.zeros_like(scaling.n), scaling.n)
        totals = passes.second_pass(row_codes, values, scaling, scaling.n, weights, shard.start)
        if request.correlations:
            for_correlations[number] = scaling, totals[FIRST]
        rows = None
        if request.keep_rows:
            grouped = np.empty(scaling.n.sum() + 1)  # Unused rows land in the extra slot, -1.
            grouped[passes.row_slots(row_codes, values, scaling.n)] = values
            rows = GroupedRows(grouped[:-1], group_streams(request.root, key_hashes, scaling.n))
        sums = passes.finish(
            scaling,
            totals,
            has_missing=tally.missing > 0,
            has_infinite=tally.has_infinite,
            has_negative=tally.lowest < 0,
            rows=rows,
        )
        np.copyto(sums.mean, tally.total, where=sums.has_infinite)  # As pandas reports it.
        return sums

    def summarize_column(number: int) -> Sums:
        values = columns[number] if columns else readers[number]()
        return Sums.joined(map_threads(functools.partial(summarize_shard, number, values), shards))

    numbers = range(len(readers))
    sums = map_threads(summarize_column, numbers, worthwhile=large)
    if not request.correlations:
        return sums, None
    scalings, first_powers = zip(*(for_correlations[number] for number in numbers), strict=True)
    products = matrices.cross_products(codes, columns, scalings)
    return sums, matrices.correlations(products, first_powers, scalings[0].n)


def _shards(groups: int, columns: int) -> list[slice]:
    """Ranges of groups, for a thread each and for the cache.

    Each scans all the rows for its own. Splitting the rows instead would make the rounding of a
    group's sums depend on the other groups.
    """
    threads = thread_count() if columns == 1 else 1
    count = min(threads * math.ceil(groups / (threads * _GROUPS_PER_SHARD)), _MOST_SHARDS)
    return slices(groups, math.ceil(groups / count))


def row_weights(codes: Codes, key_hashes: Words, values: Floats, request: Request) -> Floats:
    """The weight that `summarize` gives each row; NaN for a row that it does not use."""
    n = passes.Tally.of(codes, values, len(key_hashes)).count
    weights = passes.WeightDrawer(request, key_hashes).weights(n, np.zeros_like(n), n)
    by_slot = np.ones(n.sum()) if weights is None else weights.values.astype(np.float64)
    return np.append(by_slot, np.nan)[passes.row_slots(codes, values, n)]
