"""The source for rows that are all in memory."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import check_table_size
from pandas_randci.common.messages import Message
from pandas_randci.engine.sums import Request
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.backend import Frame, Later, Part, Source, warn_if_no_keys
from pandas_randci.sources.columns.values import to_floats
from pandas_randci.sources.keys.groups import Groups, crossed
from pandas_randci.sources.options import Options
from pandas_randci.sources.plan import Plan, make_plan
from pandas_randci.sources.table import Table


@dataclass
class MemorySource(Source):
    plan: Plan
    rows: ArrayFrame
    index: pd.Index
    """The labels of the rows."""
    is_ragged: bool = False
    """Whether they are separate samples, which have no rows in common and may differ in length."""

    def __post_init__(self) -> None:
        self.is_grouped = self.rows.groups.keys is not None
        self.segment_levels = self.rows.segment_levels
        check_table_size(len(self.rows.groups), len(self.plan.metrics))
        warn_if_no_keys(self.rows.groups.keys, len(self.rows) > 0)

    def check(self, requests: Sequence[Request]) -> None:
        if self.is_ragged and any(request.complete_rows for request in requests):
            raise ValueError(
                Message(
                    "The samples in data differ in length or in their index, so they have no rows "
                    "in common. Use {interval()} with {simultaneous=True} for separate samples."
                )
            )

    def read(self, summarize: Callable[[Frame], Part]) -> Part:
        return summarize(self.rows)

    def read_twice(self, summarize: Callable[[Frame], Any], begin: Callable[[Any], Later]) -> Later:
        first = summarize(self.rows)
        later = begin(first)
        later.add(later.job_for(first.keys, first.counts)(self.rows))
        return later

    def values(self) -> list[Floats]:
        return [self.rows.column(metric.value) for metric in self.plan.metrics]

    def complete_rows(self) -> Floats:
        """Rows × columns, without the rows that miss a value."""
        rows = np.column_stack(self.values())
        complete: Floats = rows[~np.isnan(rows).any(axis=1)]
        return complete


def open_table(
    table: Table, options: Options, whole: Table | None = None, groups: Groups | None = None
) -> MemorySource:
    """A groupby has `groups` of its own, and selects `table` from the `whole`."""
    whole = whole or table
    rows = keyed_rows(whole, options, groups)
    plan = make_plan(options, table, whole)
    return MemorySource(plan, with_inputs(rows, plan, table, whole), table.index)


def keyed_rows(table: Table, options: Options, groups: Groups | None = None) -> ArrayFrame:
    """Each row's group and cluster, without columns so far."""
    if groups is None and options.by is not None:
        groups = table.group("by", options.by)
    segment_levels = 0
    if options.within is not None and groups is not None:
        segments = table.group("within", options.within)
        groups, segment_levels = crossed([segments, groups]), segments.index.nlevels
    clusters = None if options.unit is None else table.group(*options.unit)
    groups = Groups.single(len(table.index)) if groups is None else groups
    return ArrayFrame(groups, segment_levels, clusters, {})


def with_inputs(rows: ArrayFrame, plan: Plan, values: Table, whole: Table) -> ArrayFrame:
    for name, wanted in plan.inputs.items():
        if wanted.values is not None:
            rows.columns[name] = to_floats(wanted.values)
        elif wanted.position is None:
            rows.columns[name] = to_floats(whole.column(wanted.argument, wanted.label))
        else:
            rows.columns[name] = functools.partial(to_floats, values.values(wanted.position))
    return rows
