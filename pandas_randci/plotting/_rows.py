"""The rows of data that go under a region or into a histogram."""

from typing import Any

import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.sources.columns.choosing import Layout
from pandas_randci.sources.memory import MemorySource
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options


def complete_rows(data: Any, columns: Any, plot: str) -> tuple[Layout, Floats]:
    """Rows × columns, without the rows that miss a value, and with timedeltas in seconds."""
    source = open_source(data, Options.of_columns("The plot", columns))
    if not isinstance(source, MemorySource):
        raise TypeError(f"{plot} needs the rows in memory. Load them, or a sample, into pandas.")
    if source.is_grouped:
        raise ValueError(f"data is grouped, but {plot} draws one sample. Pass one group's rows.")
    return source.plan.layout, source.complete_rows()


def axis_names(layout: Layout) -> list[str]:
    return [
        f"{name} (seconds)" if is_duration else str(name)
        for name, is_duration in zip(layout.columns, layout.durations, strict=True)
    ]


def bin_edges(values: Floats, most: int) -> Floats:
    """Whole numbers get whole bins, which spares counts a comb of empty ones."""
    low, high = values.min(), values.max()
    bins = int(np.clip(2 * np.sqrt(len(values)), 8, most))
    if (values == np.rint(values)).all() and max(-low, high) < 2**50:
        step = np.ceil((high - low + 1) / bins)
        return np.asarray(low - 0.5 + step * np.arange((high - low) // step + 2))
    margin = 0 if high > low else abs(low) / 100
    return np.linspace(low - margin, high + margin, bins + 1)
