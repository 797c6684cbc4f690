"""The options give one result on pandas, Arrow, Parquet and Dask."""

import tracemalloc

import dask
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from dask.callbacks import Callback
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from pandas_randci.sources.array_frame import ArrayFrame
from tests.containers import SOURCES, as_dask, as_stream
from tests.support import SEED_FREE, SUM_METHODS, allow_warnings, shop

RATIO = {"per": "orders", "weights": "w", "cluster": "user"}
CASES = {
    **{
        option: (rc.compare, {"methods": SUM_METHODS, option: column})
        for option, column in RATIO.items()
    },
    "all three": (rc.compare, {"methods": SUM_METHODS, **RATIO}),
    "counts": (rc.compare, {"methods": SEED_FREE, "counts": "times", "per": "orders"}),
    "moderated": (rc.interval, {"method": "moderated", **RATIO}),
    "moderated covariate": (rc.lift, {"method": "moderated", "covariate": "before"}),
    "cluster of text": (rc.test, {"popmean": 3, "cluster": ["day", "name"]}),
    "every pair": (rc.difference, {"within": "country", "simultaneous": True}),
    "covariate": (rc.lift, {"covariate": "before", "reference": "b"}),
    "seeded covariate": (rc.lift, {"covariate": "before", "weights": "w", "method": "signflip"}),
    "clustered covariate": (rc.lift, {"covariate": "before", "within": "country", **RATIO}),
    "paired": (rc.lift, {"by": "day", "paired": "name", "within": "arm"}),
    "seeded pairs": (rc.difference, {"by": "day", "paired": "user", "method": "multinomial"}),
}


def with_gaps():
    rows = shop().assign(name=lambda own: "user " + own["user"].astype(str))
    for step, column in zip(
        (11, 13, 17, 19, 23), ["revenue", *RATIO.values(), "name"], strict=True
    ):
        rows[column] = rows[column].mask(rows.index % step == 0)
    return rows


def assert_same_table(case, data, rows):
    call, options = CASES[case]
    found, expected = (
        call(
            own,
            ["revenue", "before"][: 1 if "covariate" in case else 2],
            rng=1,
            **{"by": "arm", **options},
        )
        for own in (data, rows)
    )
    assert expected[["pvalue" if "pvalue" in expected else "low"]].notna().all(axis=None)
    assert_frame_equal(found, expected, rtol=1e-7, check_index_type=False)


@allow_warnings
@pytest.mark.parametrize("source", ["arrow", "parquet", "dask"])
@pytest.mark.parametrize("case", CASES)
def test_each_source_gives_the_pandas_result(case, source, tmp_path):
    rows = with_gaps()
    assert_same_table(case, SOURCES[source](rows, tmp_path), rows)


@allow_warnings
@pytest.mark.parametrize("case", ["all three", "counts", "clustered covariate", "paired"])
@pytest.mark.parametrize("serve", [as_stream, as_dask])
def test_parts_may_be_empty_or_lack_groups(case, serve):
    rows = with_gaps().sort_values("arm", ascending=False)
    assert_same_table(case, serve(rows, [0, 1, 2, 2, 60, 200]), rows)


def test_dask_sums_the_clusters_on_its_workers():
    rows, results = shop(), []
    data = as_dask(pd.concat([rows] * 4), [len(rows), 2 * len(rows)])
    watch = Callback(posttask=lambda key, result, *_: results.append(result))
    with watch, dask.config.set(scheduler="synchronous"):
        rc.interval(data, "revenue", by="arm", cluster="user", rng=1)
    assert isinstance(results[-1], ArrayFrame)
    assert len(results[-1]) == rows["user"].nunique()
    assert results[-1].total("rows", 0).sum() == 4 * len(rows)


def test_memory_grows_with_the_clusters_and_not_with_the_rows(monkeypatch):
    # Each thread holds a batch of its own.
    monkeypatch.setattr("pandas_randci.engine.threads.thread_count", lambda: 1)
    row = np.arange(2**19)
    batch = pa.record_batch([row % 50_000, row / 7], names=["user", "revenue"])

    def peak(batches):
        stream = pa.RecordBatchReader.from_batches(batch.schema, [batch] * batches)
        tracemalloc.start()
        rc.interval(stream, "revenue", cluster="user", method="calibrated")
        largest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return largest

    peak(1)  # Loads the kernels.
    # Keeping each batch's rows, or even its sums, would take four times as much.
    assert peak(48) < 2 * peak(12)
