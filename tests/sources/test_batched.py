"""Every source gives the in-memory result, however its rows are cut."""

import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from pandas_randci.sources.arrow import pieces
from tests.containers import BATCHED, IN_MEMORY, SOURCES, as_dask, as_dataset, as_stream
from tests.support import BOOTSTRAPS, allow_warnings, ends

CALLS = {
    "interval": rc.interval,
    "multinomial": lambda data, **options: rc.interval(data, method="multinomial", **options),
    "chi2": lambda data, **options: rc.interval(data, method="chi2", **options),
    "test": lambda data, **options: rc.test(data, popmean=1, **options),
    "difference": lambda data, **options: rc.difference(data, reference=0, **options),
    "rectangle": lambda data, **options: rc.region(data, **options).to_frame(),
    "ellipsoid": lambda data, **options: rc.region(data, shape="ellipsoid", **options).to_frame(),
}


@allow_warnings
@given(
    call=st.sampled_from(list(CALLS)),
    source=st.sampled_from(["stream", "parquet", "dask"]),
    rows=st.integers(1, 2500),
    groups=st.integers(1, 40),
    cuts=st.lists(st.floats(0, 1), max_size=5),
    batch_cells=st.integers(300, 9000),
    seed=st.integers(0, 10**6),
)
def test_any_cut_gives_the_pandas_result(call, source, rows, groups, cuts, batch_cells, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.lognormal(size=(rows, 2)), columns=["x", "y"])
    frame = frame.mask(rng.random((rows, 2)) < 0.1).assign(k=rng.geometric(0.3, rows) % groups)
    frame.loc[0, "k"] = 0
    cuts = [int(cut * rows) for cut in cuts]
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(pieces, "rows_per_batch", lambda columns: batch_cells // columns),
    ):
        data = {
            "stream": lambda: as_stream(frame, cuts),
            "parquet": lambda: as_dataset(frame, Path(folder), cuts),
            "dask": lambda: as_dask(frame, cuts),
        }[source]()
        found = CALLS[call](data, by="k", rng=seed)
    assert_frame_equal(found, CALLS[call](frame, by="k", rng=seed), rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    "by",
    [None, "plan", "level", "day", "flag", "share", ["plan", "flag"], ["level", "day"]],
    ids=str,
)
def test_each_kind_of_key(claims, source, by, tmp_path):
    claims = claims.assign(
        level=pd.Categorical(claims["plan"], ["top", "unused", "basic", "plus"]),
        day=(pd.Timestamp("2024-03-01") - pd.to_timedelta(claims.index // 90, "D")).as_unit("us"),
        flag=claims.index % 2 == 0,
        share=(claims.index % 3) / 2,
    )
    claims.loc[5::40, ["plan", "level", "day", "share"]] = None
    options = {"columns": ["cost", "visits"], "by": by, "rng": 1}
    found, expected = (
        rc.interval(SOURCES[source](claims, tmp_path), **options),
        rc.interval(claims, **options),
    )
    if source in ("polars", "duckdb") and "level" in (by or ""):  # They drop the categories' order.
        found = found.loc[list(expected.index)]
    assert list(found.index) == list(expected.index)
    assert found.index.names == expected.index.names
    assert_allclose(ends(found), ends(expected), rtol=1e-10)


@pytest.mark.parametrize("source", BATCHED)
def test_merging_is_accurate_at_a_large_offset(source, tmp_path):
    shifted = pd.DataFrame(
        np.random.default_rng(0).lognormal(size=(30_000, 2)) + 1e12, columns=["a", "b"]
    )
    data, plain = SOURCES[source](shifted, tmp_path), shifted - 1e12
    found, expected = rc.interval(data, rng=1), rc.interval(plain, rng=1)
    assert_allclose(found["std"], expected["std"], rtol=1e-12)
    assert_allclose(ends(found) - 1e12, ends(expected), atol=2 * np.spacing(1e12))
    volumes = [rc.region(rows, shape="ellipsoid", rng=1).volume for rows in (data, plain)]
    assert_allclose(*volumes, rtol=1e-11)


@pytest.mark.parametrize("source", BATCHED)
def test_what_needs_the_rows_is_refused_with_the_reason(claims, source, tmp_path):
    data = SOURCES[source](claims, tmp_path)
    for method in BOOTSTRAPS:
        with pytest.raises(ValueError, match="needs them all in memory"):
            rc.interval(data, method=method)
    for call in (rc.weights, rc.coverage):
        with pytest.raises(TypeError, match="needs the rows in memory"):
            call(data, "cost")
    table = rc.compare(data, by="plan", rng=1)
    expected = rc.compare(
        claims, by="plan", methods=["signflip", "multinomial", "hall", "t"], rng=1
    )
    assert_allclose(ends(table), ends(expected))


@pytest.mark.parametrize("source", IN_MEMORY)
def test_tables_in_memory_can_be_bootstrapped(claims, source, tmp_path):
    options = {"by": "plan", "method": "bca", "rng": 1}
    found = rc.interval(SOURCES[source](claims, tmp_path), **options)
    assert_allclose(ends(found), ends(rc.interval(claims, **options)))
