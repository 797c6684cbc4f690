"""Dask frames. Each partition is summed where it lives; only per-group sums travel."""

from collections.abc import Sequence
from typing import Any

import dask
import numpy as np
import pandas as pd

from pandas_randci.engine.sums import Request
from pandas_randci.sources.batched import (
    Batch,
    BatchedSource,
    Ledger,
    Orders,
    Survey,
    Totals,
    changed,
)
from pandas_randci.sources.columns import choose_columns, key_positions

_PEEK_ROWS = 1000


class _Parcel:
    """Keeps Dask from searching a dataclass for tasks, field by field."""

    def __init__(self, keys: Sequence[int], values: Sequence[int], request: Request) -> None:
        self.keys, self.values, self.request = keys, values, request

    def survey(self, frame: pd.DataFrame) -> Survey:
        with np.errstate(all="ignore"):
            return Batch.of(frame, self.keys, self.values, self.request).survey()


class _SecondPass:
    def __init__(self, first: _Parcel, orders: Orders, fingerprint: int, name: str) -> None:
        self.first, self.orders, self.fingerprint, self.name = first, orders, fingerprint, name

    def add_up(self, frame: pd.DataFrame) -> Totals:
        first = self.first
        with np.errstate(all="ignore"):
            batch = Batch.of(frame, first.keys, first.values, first.request)
            if batch.fingerprint() != self.fingerprint:
                raise changed(self.name)
            return batch.add_up(self.orders, first.request)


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
            lambda at: data[labels[at]].head(_PEEK_ROWS),
            columns,
            list(labels[keys]),
        )
        self.is_grouped = bool(keys)
        needed = sorted({*keys, *values})
        self._frame = data if len(needed) == len(labels) else data[list(labels[needed])]
        self._keys = [needed.index(at) for at in keys]
        self._values = [needed.index(at) for at in values]

    def _run_passes(self, ledger: Ledger, request: Request) -> None:
        partitions = self._frame.to_delayed()
        first = _Parcel(self._keys, self._values, request)
        surveys = dask.compute(*(dask.delayed(first.survey)(part) for part in partitions))
        for survey in surveys:
            ledger.count(survey)
        ledger.close_census()
        all_groups, tasks = [], []
        for number, (part, survey) in enumerate(zip(partitions, surveys, strict=True)):
            groups, orders = ledger.orders_for(survey)
            second = _SecondPass(first, orders, survey.fingerprint, f"Partition {number}")
            all_groups.append(groups)
            tasks.append(dask.delayed(second.add_up)(part))
        for groups, totals in zip(all_groups, dask.compute(*tasks), strict=True):
            ledger.add(groups, totals)
