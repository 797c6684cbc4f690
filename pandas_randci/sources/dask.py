"""Dask frames. Each partition is summed where it lives; only sums travel."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import dask
import numpy as np
import pandas as pd
import pyarrow as pa

from pandas_randci.engine.threads import slices
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.arrow.dataset import DatasetData
from pandas_randci.sources.backend import Frame, Later, Part
from pandas_randci.sources.batches import BatchedSource, changed, merge_all
from pandas_randci.sources.columns.values import Column
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.options import Options
from pandas_randci.sources.pandas import PandasTable

_PEEK_ROWS = 1000
_PARTS_PER_MERGE = 8


class _Task:
    """A call that Dask takes as it is. It would search dataclasses and lists for further tasks."""

    def __init__(self, function: Callable[..., Any], *bound: Any) -> None:
        self._function, self._bound = function, bound

    def __call__(self, *results: Any) -> Any:
        with np.errstate(all="ignore"):
            return self._function(*self._bound, *results)


def _delayed(function: Callable[..., Any], *bound: Any) -> Any:
    return dask.delayed(_Task(function, *bound), pure=False)


def _rows(named: NamedColumns, labels: pd.Index, frame: pd.DataFrame) -> ArrayFrame:
    # Dask does not hold a partition to the order of the columns that it has declared.
    if not frame.columns.equals(labels) and (len(labels) > 1 or labels[0] in frame.columns):
        absent = labels.difference(frame.columns)
        if len(absent):
            raise ValueError(f"A partition has no column {absent[0]!r}. Add it, or leave it out.")
        frame = frame[labels]
    return named.rows(PandasTable(frame.set_axis(labels, axis=1).reset_index(drop=True)))


def _summarized(
    read: Callable[[Any], ArrayFrame], summarize: Callable[..., Any], frame: Any
) -> Any:
    return summarize(read(frame))


def _merged(*parts: Any) -> Any:
    return parts[0].merged(list(parts))


def _with_fingerprint(summarize: Callable[[Frame], Any], batch: ArrayFrame) -> tuple[Any, int]:
    return summarize(batch), batch.fingerprint()


def _if_unchanged(job: Callable[..., Any], number: int, fingerprint: int, batch: ArrayFrame) -> Any:
    if batch.fingerprint() != fingerprint:
        raise changed(f"Partition {number}")
    return job(batch)


def _first_values(frame: Any, positions: list[int]) -> list[Column]:
    """For each of these columns, some values of the first partition that has any."""
    labels = list(frame.columns[positions])
    found: dict[Any, Column] = {}
    for number in range(frame.npartitions):
        blank = [label for label in labels if not len(found.get(label, ()))]
        if not blank:
            break
        part = frame[blank].partitions[number].compute()
        found |= {label: part[label].dropna().iloc[:_PEEK_ROWS].copy() for label in blank}
    return [found[label] for label in labels]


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
    def __init__(self, data: Any, options: Options) -> None:
        if data.ndim == 1:
            if options.columns is None:
                options = replace(options, columns=0 if data.name is None else data.name)
            data = data.to_frame()
        labels = data.columns
        peek = functools.partial(_first_values, data)
        named = NamedColumns.choose(PandasTable(data._meta), peek, options)
        super().__init__(named)
        self._frame = data if len(named.needed) == len(labels) else data[list(labels[named.needed])]
        self._read = functools.partial(_rows, named, labels[named.needed])

    def read(self, summarize: Callable[[Frame], Part]) -> Part:
        with self._naming_files():
            parts = list(
                map(_delayed(_summarized, self._read, summarize), self._frame.to_delayed())
            )
            while True:  # Even one part is merged, which sorts its keys as any other cut would.
                parts = [
                    _delayed(_merged)(*parts[run]) for run in slices(len(parts), _PARTS_PER_MERGE)
                ]
                if len(parts) == 1:
                    merged: Part = parts[0].compute()
                    return merged

    def read_twice(self, summarize: Callable[[Frame], Any], begin: Callable[[Any], Later]) -> Later:
        def task(work: Callable[..., Any], *bound: Any) -> Any:
            return _delayed(_summarized, self._read, functools.partial(work, *bound))

        with self._naming_files():
            partitions = self._frame.to_delayed()
            counted = dask.compute(*map(task(_with_fingerprint, summarize), partitions))
            later, tasks = begin(merge_all(part for part, _ in counted)), []
            for number, (part, fingerprint) in enumerate(counted):
                job = later.job_for(part.keys, part.counts)
                tasks.append(task(_if_unchanged, job, number, fingerprint)(partitions[number]))
            for result in dask.compute(*tasks):
                later.add(result)
            return later

    @contextlib.contextmanager
    def _naming_files(self) -> Iterator[None]:
        """Dask's own errors do not say which file is at fault."""
        try:
            yield
        except (OSError, KeyError, TypeError, ValueError) as error:
            unreadable = isinstance(error, OSError | pa.ArrowException)
            for dataset in _parquet_datasets(self._frame):
                DatasetData(dataset).name_bad_file(list(self._frame.columns), read_rows=unreadable)
            raise
