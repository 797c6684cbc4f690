"""Keys that differ only in spelling or in type."""

import unicodedata

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

import pandas_randci as rc
from tests.advice.following import DF, ROW, X, has_mean, results_of_code_in, says
from tests.containers import as_dask

SPELT = DF.assign(plan=np.array(["basic", "BASIC", " basic", "plus"])[ROW // 10])
SOURCES = {
    "pandas": lambda frame: frame,
    "categories": lambda frame: frame.astype({"plan": "category"}),
    "polars": pl.from_pandas,
    "lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "dataset": lambda frame: ds.dataset(pa.table(frame).to_batches(10)),
    "dask": lambda frame: as_dask(frame, [10, 20]),
    "duckdb": duckdb.from_df,
}


def one_warning(match, call, *given, **options):
    with pytest.warns(rc.RandCIWarning, match=match) as caught:
        result = call(*given, **options)
    assert len(caught) == 1
    return result


@pytest.mark.parametrize("source", SOURCES)
def test_two_spellings_from_every_source(source):
    data, told = SOURCES[source](SPELT), "separate groups: (' basic'|'BASIC'|'basic'|, ){5}\\."
    assert len(one_warning(told, rc.interval, data, ["x", "y"], by="plan", method="t")) == 8
    assert len(one_warning(told, rc.difference, data, "x", by="g", within="plan")) == 4


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (rc.test, {"popmean": 1}),
        (rc.compare, {"methods": ["t", "signflip"]}),
        (rc.coverage, {"methods": ["t"], "replications": 20}),
        (rc.region, {}),
        (rc.difference, {"reference": "basic"}),
        (rc.lift, {"reference": "basic", "paired": ROW % 10}),
    ],
)
def test_two_spellings_in_every_call(call, options):
    frame = SPELT.replace(" basic", "top")
    one_warning("'BASIC', 'basic'", call, frame, "y", by="plan", rng=1, **options)


@pytest.mark.parametrize("dtype", [object, "string", "category", pd.ArrowDtype(pa.string())])
@pytest.mark.parametrize(
    "other", ["CAFÉ", "café\xa0", unicodedata.normalize("NFD", "café"), "ｃafé"], ids=ascii
)
def test_the_advice_merges_the_spellings(other, dtype):
    keys = pd.Series(["café", other] * 10 + ["tea"] * 20, dtype=dtype)
    with says("differ only in case, outer spaces or Unicode form") as caught:
        rc.interval(DF["x"].groupby(keys, observed=True))
    (merged,) = results_of_code_in(caught.value, keys)
    has_mean(X, by=merged, mean=[X[:20].mean(), X[20:].mean()])


@pytest.mark.parametrize(
    "keys",
    [
        ["m", "M", "mb", "Mb"],
        ["resume", "résumé"],
        [1, 2, "other", "3"],
        pd.Categorical(["basic", "plus"], ["basic", "BASIC", "plus"]),
        [f"id{number}" for number in range(1000)] + ["ID1"],
    ],
)
def test_keys_that_are_meant_to_differ_give_no_warning(keys):
    rows = pd.Series(keys).repeat(2).reset_index(drop=True)
    values = np.arange(len(rows))
    assert len(rc.interval(values, by=rows, method="t")) == len(keys)
    assert len(rc.interval(values, by=[rows, values * 0], method="t")) == len(keys)


def test_case_may_matter_in_the_ids_of_units():
    assert rc.interval(X, cluster=["abc", "ABC", "aBc", "abC"] * 10, method="t")["n"].item() == 4


@pytest.mark.parametrize(
    "ids",
    [
        [1, 2, 3, 4, "1", "2", "3", "4"],
        [1.0, 2.0, 3.0, "x", "1", "2", "003", "x"],
        [2**60, 2**60 + 1, 3, "x", str(2**60), str(2**60 + 1), "3", "x"],
        [2**60, 2**60 + 1, "x", "y", str(2**60), str(2**60 + 1), "x", "y"],
    ],
)
@pytest.mark.parametrize("option", ["cluster", "paired", "by"])
def test_one_id_in_two_types(option, ids):
    column, values = pd.Series(ids, dtype=object), X[:8]

    def table(keys):
        if option == "paired":
            return rc.difference(values, by=np.arange(8) // 4, paired=keys, method="t")
        return rc.interval(values, method="t", **{option: keys})

    with pytest.warns(rc.RandCIWarning) as caught:
        table(column)
    (ours,) = [warning for warning in caught if "mixes numbers and text" in str(warning.message)]
    (merged,) = results_of_code_in(ours.message, column)
    expected = table(np.arange(8) % 4)
    np.testing.assert_allclose(np.sort(table(merged)["low"]), np.sort(expected["low"]))
