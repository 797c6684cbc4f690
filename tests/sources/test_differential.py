"""Random frames in every container, against a dict of lists. pandas' groupby is no oracle."""

import contextlib
import math
import statistics
import tempfile
from pathlib import Path

import dask
import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pandas_randci as rc
from tests.containers import as_stream, as_table, pieces
from tests.long_path import long_path
from tests.sources.key_types import KEYS, keys_at
from tests.support import allow_warnings

VALUES = ["x", "y"]
NOT_IN_PARQUET = {"cut", "categories of months"}
NOT_IN_POLARS = NOT_IN_PARQUET | {"interval", "interval of days"}
NOT_IN_DUCKDB = NOT_IN_POLARS | {"month", "week"}


def reordered(part, number):
    return list(np.roll(list(part), number))


def in_files(frame, by, cuts, folder):
    table = as_table(frame)
    for number, rows in enumerate(pieces(frame, cuts)):
        pq.write_table(table[rows].select(reordered(frame, number)), folder / f"{number}.parquet")
    return ds.dataset(folder), by


def in_partitions(frame, by, cuts, folder):
    parts = [frame.iloc[rows][reordered(frame, at)] for at, rows in enumerate(pieces(frame, cuts))]
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed([*map(dask.delayed, parts)], frame[:0], verify_meta=False), by


# Each gives the data and its `by`, and is listed with the types of key that it cannot hold.
CONTAINERS = {
    "pandas": (lambda frame, by, *_: (frame, by), ()),
    "groupby": (lambda frame, by, *_: (frame.groupby(by, observed=True), None), ()),
    "index levels": (lambda frame, by, *_: (frame.set_index(by), by), ()),
    "sorting Groupers": (
        lambda frame, by, *_: (frame, [pd.Grouper(key=name, sort=True) for name in by]),
        {"decimal"},  # pandas 2 cannot sort these beside a missing one.
    ),
    "Series as keys": (lambda frame, by, *_: (frame[VALUES], [frame[name] for name in by]), ()),
    "arrays": (
        lambda frame, by, *_: (
            {name: frame[name].to_numpy() for name in VALUES},
            [frame[name] for name in by],
        ),
        (),
    ),
    "lists as keys": (lambda frame, by, *_: (frame, [list(frame[name]) for name in by]), ()),
    "Arrow": (lambda frame, by, *_: (as_table(frame), by), NOT_IN_PARQUET),
    "stream": (lambda frame, by, cuts, _: (as_stream(frame, cuts), by), NOT_IN_PARQUET),
    "Parquet": (in_files, NOT_IN_PARQUET),
    "Dask": (in_partitions, ()),
    "Polars": (lambda frame, by, *_: (pl.from_arrow(as_table(frame)), by), NOT_IN_POLARS),
    "LazyFrame": (lambda frame, by, *_: (pl.from_arrow(as_table(frame)).lazy(), by), NOT_IN_POLARS),
    "DuckDB": (lambda frame, by, *_: (duckdb.from_arrow(as_table(frame)), by), NOT_IN_DUCKDB),
}


def random_rows(rng, count, key_types):
    """Each row as the places of its keys among `KEYS`, -1 if missing, and as its values."""
    places = np.column_stack([rng.integers(-1, len(KEYS[name]), count) for name in key_types])
    values = rng.lognormal(size=(count, len(VALUES))) * [1, 100]
    return places, np.where(rng.random(values.shape) < 0.15, np.nan, values)


def oracle(places, values):
    lists = {}
    for key, row in zip(places.tolist(), values.tolist(), strict=True):
        for name, value in zip(VALUES, row, strict=True):
            if -1 not in key:
                lists.setdefault((*key, name), []).extend([] if math.isnan(value) else [value])
    return {
        key: (
            len(own),
            statistics.fmean(own) if own else math.nan,
            statistics.stdev(own) if len(own) > 1 else math.nan,
        )
        for key, own in lists.items()
    }


@allow_warnings
@pytest.mark.parametrize("container", CONTAINERS)
@settings(max_examples=20, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32))
def test_counts_means_and_spreads(container, seed):
    # Drawn evenly from one seed, since so few examples of Hypothesis' own would all be simple.
    rng, (contain, unfit) = np.random.default_rng(seed), CONTAINERS[container]
    key_types = rng.choice([name for name in KEYS if name not in unfit], rng.integers(1, 3))
    places, values = random_rows(rng, 60, key_types)
    keys = {f"k{at}": keys_at(name, places[:, at]) for at, name in enumerate(key_types)}
    frame = pd.DataFrame(values, columns=VALUES).assign(**keys)
    kept = rng.integers(0, 60, rng.choice([3, 12, 90]))  # Shuffled, filtered and repeated.
    kept = [np.unique(kept), pd.unique(kept), kept][rng.integers(3)]
    cuts = rng.integers(0, len(kept) + 1, rng.integers(4)).tolist()
    method = "t" if container == "LazyFrame" else rng.choice(["signflip", "t"])
    path = long_path() if rng.integers(2) else contextlib.nullcontext()
    with path, tempfile.TemporaryDirectory() as folder:
        data, by = contain(frame.iloc[kept], list(keys), cuts, Path(folder))
        table = rc.interval(data, VALUES, by=by, method=method, rng=1)

    expected = oracle(places[kept], values[kept])
    found = [
        (*(list(KEYS[name]).index(own) for name, own in zip(key_types, key, strict=True)), column)
        for *key, column in table.index
    ]
    assert sorted(found) == sorted(expected), key_types
    numbers = np.reshape([expected[key] for key in found], (-1, 3))
    assert_allclose(table[["n", "mean", "std"]], numbers, rtol=1e-9, err_msg=str(key_types))
