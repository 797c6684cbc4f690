"""Dask frames. Each partition is summed where it lives; only per-group sums travel."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import dask
import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.engine.sums import Request
from pandas_randci.sources.arrow.reading import DatasetData
from pandas_randci.sources.batched import (
    Batch,
    BatchedSource,
    BatchPlan,
    BatchTally,
    RunningSums,
    Totals,
    changed,
)
from pandas_randci.sources.columns.choosing import choose_columns, key_positions

_PEEK_ROWS = 1000


# Plain classes, since Dask would search a dataclass for tasks, field by field.
class _FirstPass:
    def __init__(self, keys: Sequence[int], values: Sequence[int], request: Request) -> None:
        self.keys, self.values, self.request = keys, values, request

    def batch(self, frame: pd.DataFrame) -> Batch:
        return Batch.of(frame, self.keys, self.values, self.request)

    def tally(self, frame: pd.DataFrame) -> BatchTally:
        with np.errstate(all="ignore"):
            return self.batch(frame).tally()


class _SecondPass:
    def __init__(
        self, first: _FirstPass, batch_plan: BatchPlan, fingerprint: int, name: str
    ) -> None:
        self.first, self.batch_plan, self.fingerprint, self.name = (
            first,
            batch_plan,
            fingerprint,
            name,
        )

    def add_up(self, frame: pd.DataFrame) -> Totals:
        with np.errstate(all="ignore"):
            batch = self.first.batch(frame)
            if batch.fingerprint() != self.fingerprint:
                raise changed(self.name)
            return batch.add_up(self.batch_plan, self.first.request)


def _first_values(column: Any) -> "pd.Series[Any]":
    """Some values of the first partition that has any."""
    for partition in column.partitions:
        values: pd.Series[Any] = partition.dropna().compute().iloc[:_PEEK_ROWS]
        if len(values):
            break
    return values


def _parquet_datasets(frame: Any) -> Iterator[Any]:
    """The files that a frame reads, as far as Dask's private attributes tell."""
    import pyarrow.dataset as ds

    for step in frame.expr.walk():
        known = getattr(step, "_dataset_info", {}) if hasattr(type(step), "_dataset_info") else {}
        if "ds" in known:
            yield known["ds"]
        elif "all_files" in known:
            paths = [file.path for file in known["all_files"]]
            yield ds.dataset(paths, known["schema"], filesystem=step.fs, partitioning="hive")


class DaskSource(BatchedSource):
    def __init__(self, data: Any, columns: Any, by: Any) -> None:
        if data.ndim == 1:
            columns = (0 if data.name is None else data.name) if columns is None else columns
            data = data.to_frame()
        labels = data.columns
        keys = key_positions(by, labels)
        values, self.layout = choose_columns(
            labels,
            list(data.dtypes),
            functools.cache(lambda at: _first_values(data[labels[at]])),
            columns,
            list(labels[keys]),
        )
        self.is_grouped = bool(keys)
        needed = sorted({*keys, *values})
        self._frame = data if len(needed) == len(labels) else data[list(labels[needed])]
        self._keys = [needed.index(at) for at in keys]
        self._values = [needed.index(at) for at in values]

    def _run_passes(self, running: RunningSums, request: Request) -> None:
        try:
            self._compute(running, request)
        except (OSError, KeyError, TypeError, ValueError) as error:
            # Dask's own errors do not say which file is at fault.
            unreadable = isinstance(error, OSError | pa.ArrowException)
            for dataset in _parquet_datasets(self._frame):
                DatasetData(dataset).name_bad_file(list(self._frame.columns), read_rows=unreadable)
            raise

    def _compute(self, running: RunningSums, request: Request) -> None:
        partitions = self._frame.to_delayed()
        first = _FirstPass(self._keys, self._values, request)
        tallies = dask.compute(*(dask.delayed(first.tally)(part) for part in partitions))
        for tally in tallies:
            running.count(tally)
        running.finish_counting()
        all_groups, tasks = [], []
        for number, (part, tally) in enumerate(zip(partitions, tallies, strict=True)):
            groups, batch_plan = running.plan_for(tally)
            second = _SecondPass(first, batch_plan, tally.fingerprint, f"Partition {number}")
            all_groups.append(groups)
            tasks.append(dask.delayed(second.add_up)(part))
        for groups, totals in zip(all_groups, dask.compute(*tasks), strict=True):
            running.add(groups, totals)
