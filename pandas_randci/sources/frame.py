"""The source for rows that are all in memory."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import check_table_size
from pandas_randci.engine import in_memory, samples
from pandas_randci.engine.sums import Request
from pandas_randci.engine.units import Units
from pandas_randci.sources.base import Layout, Source, Summary, warn_if_no_keys
from pandas_randci.sources.clusters import ClusterTotals
from pandas_randci.sources.columns.choosing import choose_columns
from pandas_randci.sources.columns.values import checked_kind, to_floats
from pandas_randci.sources.design import Design
from pandas_randci.sources.keys.hashes import hash_keys, hashes_for
from pandas_randci.sources.pairs import ChoosePairs, PairSummary
from pandas_randci.sources.rows import Rows, Table


class FrameSource(Source):
    has_rows = True

    def __init__(self, layout: Layout, rows: Rows, design: Design) -> None:
        self.layout, self.design, self._rows = layout, design, rows
        self.columns, self.groups = rows.columns, rows.groups
        self.is_grouped, self.segment_levels = rows.groups.keys is not None, rows.segment_levels
        warn_if_no_keys(len(self.groups.codes), len(self.groups))
        check_table_size(len(self.groups), len(self.columns))

    @functools.cached_property
    def _clusters(self) -> ClusterTotals:
        return ClusterTotals.of(self._rows)

    def summarize(self, request: Request) -> Summary:
        if self._rows.clusters is not None:
            return self._clusters.summarize(request, self.design.compares_groups)
        keys, codes = self.groups.keys, self.groups.codes
        key_hashes = hashes_for(request, keys)
        if not self._rows.are_plain:
            units = self._rows.units(codes)
            return Summary.of(
                keys, [in_memory.summarize_units(own, key_hashes, request) for own in units]
            )
        readers = [functools.partial(to_floats, column) for column in self.columns]
        return Summary(keys, *in_memory.summarize(codes, key_hashes, readers, request))

    def summarize_each(self, requests: Sequence[Request]) -> Iterator[Summary]:
        # The seed-free methods make equal requests.
        return map(functools.lru_cache(maxsize=2)(self.summarize), requests)

    def summarize_pairs(self, request: Request, choose: ChoosePairs) -> PairSummary:
        return self._clusters.summarize_pairs(request, choose)

    def units(self) -> Units:
        """Those of the first column."""
        if self._rows.clusters is not None:
            return self._clusters.columns[0].units(self._clusters.groups.codes)
        return next(self._rows.units(self.groups.codes))

    def sample_points(self) -> samples.SamplePoints:
        columns = [to_floats(column) for column in self.columns]
        return samples.sample_points(self.groups.codes, len(self.groups), columns)

    def complete_rows(self) -> Floats:
        """Rows × columns, without the rows that miss a value."""
        rows = np.column_stack([to_floats(column) for column in self.columns])
        complete: Floats = rows[~np.isnan(rows).any(axis=1)]
        return complete

    def row_weights(self, request: Request) -> Floats:
        values = to_floats(self.columns[0])
        return in_memory.row_weights(
            self.groups.codes, hash_keys(self.groups.keys), values, request
        )


def open_table(
    table: Table, rows: Rows, columns: Any, design: Design, is_vector: bool = False
) -> FrameSource:
    if is_vector and columns is None:
        kind = checked_kind(table.labels[0], table.values(0))
        positions, layout = [0], Layout(table.labels, (kind == "duration",))
    else:
        positions, layout = choose_columns(
            table.labels, table.dtype, table.values, columns, table.taken
        )
    return FrameSource(layout, rows.with_columns(table, positions), design)
