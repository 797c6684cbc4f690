"""Both passes over rows that are all at hand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pandas_randci._arrays import Codes, Floats, Ints, Words
from pandas_randci.engine import passes
from pandas_randci.engine.streams import first_slots, group_streams
from pandas_randci.engine.sums import GroupedRows, Request, Sums
from pandas_randci.engine.threads import ROWS_WORTH_THREADS, map_threads

_SAMPLE_ROWS_PER_GROUP = 2000
_SAMPLE_CELLS = 5_000_000


def summarize(
    codes: Codes, key_hashes: Words, readers: Sequence[Callable[[], Floats]], request: Request
) -> tuple[list[Sums], Floats | None]:
    """Each column's sums, and the correlations if asked for.

    A column is read when its turn comes, so that few converted copies are alive at once.
    """
    if request.correlations:
        passes.check_matrices_fit(len(key_hashes), len(readers))
    columns = [read() for read in readers] if request.complete_rows else []
    if columns:
        codes = passes.without_incomplete_rows(codes, columns)
    weigher = passes.Weigher(request, key_hashes)
    for_correlations: dict[int, tuple[passes.Plan, Floats]] = {}

    def summarize_column(number: int) -> Sums:
        values = columns[number] if columns else readers[number]()
        census = passes.Census.of(codes, values, len(key_hashes))
        plan = census.plan()
        weights = weigher.weights(plan.n, np.zeros_like(plan.n), plan.n)
        totals = passes.second_pass(codes, values, plan, plan.n, weights)
        if request.correlations:
            for_correlations[number] = plan, totals[0]
        rows = None
        if request.keep_rows:
            grouped = np.empty(plan.n.sum() + 1)  # Unused rows land in the extra slot, -1.
            grouped[passes.row_slots(codes, values, plan.n)] = values
            rows = GroupedRows(grouped[:-1], group_streams(request.root, key_hashes, plan.n))
        return passes.finish(census, plan, totals, rows)

    numbers = range(len(readers))
    sums = map_threads(summarize_column, numbers, worthwhile=len(codes) >= ROWS_WORTH_THREADS)
    if not request.correlations:
        return sums, None
    plans, first_powers = zip(*(for_correlations[number] for number in numbers), strict=True)
    products = passes.cross_products(codes, columns, plans)
    return sums, passes.correlations(products, first_powers, plans[0].n)


def row_weights(codes: Codes, key_hashes: Words, values: Floats, request: Request) -> Floats:
    """The weight that `summarize` gives each row; NaN for a row that it does not use."""
    n = passes.Census.of(codes, values, len(key_hashes)).count
    weights = passes.Weigher(request, key_hashes).weights(n, np.zeros_like(n), n)
    by_slot = np.ones(n.sum()) if weights is None else weights.values.astype(np.float64)
    return np.append(by_slot, np.nan)[passes.row_slots(codes, values, n)]


@dataclass(frozen=True)
class SamplePoints:
    """Some complete rows of each group, for drawing."""

    points: Floats
    ends: Ints

    def of(self, group: int) -> Floats:
        return self.points[self.ends[group] : self.ends[group + 1]]


def sample_points(codes: Codes, groups: int, columns: Sequence[Floats]) -> SamplePoints:
    """Every row of a small group, and evenly spaced rows of a large one."""
    codes = passes.without_incomplete_rows(codes, columns)
    n = passes.Census.of(codes, columns[0], groups).count
    most = np.clip(_SAMPLE_CELLS // max(groups * len(columns), 1), 1, _SAMPLE_ROWS_PER_GROUP)
    kept = np.minimum(n, most)
    row_at = np.empty(n.sum() + 1, np.int64)
    row_at[passes.row_slots(codes, columns[0], n)] = np.arange(len(codes))
    group = np.repeat(np.arange(groups), kept)
    rank = np.arange(len(group)) - first_slots(kept)[group]
    rows = row_at[first_slots(n)[group] + rank * n[group] // kept[group]]
    points = np.column_stack([values[rows] for values in columns])
    return SamplePoints(points, np.append(0, kept.cumsum()))
