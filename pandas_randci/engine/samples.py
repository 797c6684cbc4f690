"""A bounded sample of each group's rows, which a region keeps for its plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import Codes, Floats, Ints
from pandas_randci.engine import passes
from pandas_randci.engine.streams import first_slots

_SAMPLE_ROWS_PER_GROUP = 2000
_SAMPLE_CELLS = 5_000_000


@dataclass(frozen=True)
class SamplePoints:
    points: Floats
    ends: Ints

    def of(self, group: int) -> Floats:
        return self.points[self.ends[group] : self.ends[group + 1]]


def sample_points(codes: Codes, groups: int, columns: Sequence[Floats]) -> SamplePoints:
    """Every row of a small group, and evenly spaced rows of a large one."""
    codes = passes.without_incomplete_rows(codes, columns)
    n = passes.Tally.of(codes, columns[0], groups).count
    most = np.clip(_SAMPLE_CELLS // max(groups * len(columns), 1), 1, _SAMPLE_ROWS_PER_GROUP)
    kept = np.minimum(n, most)
    row_at = np.empty(n.sum() + 1, np.int64)
    row_at[passes.row_slots(codes, columns[0], n)] = np.arange(len(codes))
    group = np.repeat(np.arange(groups), kept)
    rank = np.arange(len(group)) - first_slots(kept)[group]
    rows = row_at[first_slots(n)[group] + rank * n[group] // kept[group]]
    points = np.column_stack([values[rows] for values in columns])
    return SamplePoints(points, np.append(0, kept.cumsum()))
