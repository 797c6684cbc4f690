"""pandas objects, whose rows are all in memory."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Words
from pandas_randci.common.checks import check_table_size
from pandas_randci.engine import in_memory, samples
from pandas_randci.engine.sums import Request
from pandas_randci.sources.base import Layout, Source, Summary, label_index, warn_if_no_keys
from pandas_randci.sources.columns.choosing import choose_columns, unknown_label
from pandas_randci.sources.columns.values import Column, checked_kind, to_floats
from pandas_randci.sources.keys.grouping import Groups, groups_of, selected_data
from pandas_randci.sources.keys.hashes import hash_keys


@dataclass
class FrameSource(Source):
    layout: Layout
    columns: list[Column]
    groups: Groups

    def __post_init__(self) -> None:
        self.is_grouped = self.groups.keys is not None
        warn_if_no_keys(len(self.groups.codes), len(self.groups))
        check_table_size(len(self.groups), len(self.columns))

    @functools.cached_property
    def key_hashes(self) -> Words:
        return hash_keys(self.groups.keys)

    def summarize(self, request: Request) -> Summary:
        readers = [functools.partial(to_floats, column) for column in self.columns]
        summary = in_memory.summarize(self.groups.codes, self.key_hashes, readers, request)
        return Summary(self.groups.keys, *summary)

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
        return in_memory.row_weights(self.groups.codes, self.key_hashes, values, request)


def open_frame(data: Any, columns: Any, by: Any) -> FrameSource:
    if by is None:
        return FrameSource(*_value_columns(data, columns, frozenset()), Groups.single(len(data)))
    return open_groupby(data.groupby(_checked_keys(data, by), observed=True), columns)


def open_groupby(groupby: Any, columns: Any) -> FrameSource:
    data, key_labels = selected_data(groupby)
    layout, chosen = _value_columns(data, columns, key_labels)
    layout = replace(layout, column_level=data.ndim == 2, as_index=groupby.as_index)
    return FrameSource(layout, chosen, groups_of(groupby))


def _checked_keys(data: Any, by: Any) -> Any:
    """pandas reads a list of names with a typo as row labels, if the lengths happen to match."""
    labels = [*getattr(data, "columns", ()), *(n for n in data.index.names if n is not None)]
    if isinstance(by, tuple) and by not in labels:
        by = list(by)
    if isinstance(by, list) and not by:
        raise ValueError("by is empty. Name a key, or leave it out.")
    listed = by if isinstance(by, list) else [by]
    for key in listed:
        if isinstance(key, np.ndarray | pd.Index) and len(key) != len(data):
            raise ValueError(
                f"by has {len(key)} labels for {len(data)} rows. Give one for each row, or give "
                "column names as a list."
            )
    names = [key for key in listed if pd.api.types.is_scalar(key) or isinstance(key, tuple)]
    unknown = [name for name in names if name is pd.NA or name not in labels]
    if isinstance(by, list) and len(names) == len(by) == len(data) and unknown:
        if data.ndim == 1 or len(unknown) == len(by) > 1:
            return pd.Series(by, index=data.index)
    elif data.ndim == 1 and len(unknown) > 1:
        raise ValueError(f"by has {len(by)} labels for {len(data)} rows. Give one for each row.")
    if unknown:
        raise unknown_label("by", unknown[0], labels)
    return by


def _value_columns(data: Any, columns: Any, key_labels: Any) -> tuple[Layout, list[Column]]:
    if data.ndim == 2:
        positions, layout = choose_columns(
            data.columns, list(data.dtypes), lambda at: data.iloc[:, at], columns, key_labels
        )
        return layout, [data.iloc[:, at] for at in positions]
    label = 0 if data.name is None else data.name
    labels = label_index((label,), "column")
    if columns is not None:
        return choose_columns(labels, [data.dtype], lambda at: data, columns, ())[1], [data]
    return Layout(labels, (checked_kind(label, data) == "duration",)), [data]
