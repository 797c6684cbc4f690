"""Each fix that a message suggests is carried out here, and must give a result without a warning.

The fixes for keys of an unfit type are in `sources/test_key_types.py`.
"""

import array
import sqlite3

import dask.array as da
import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
import seaborn as sns
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import sparse, stats

import pandas_randci as rc
from pandas_randci import plotting, theory
from pandas_randci.common import checks
from tests.advice.following import DF, ROW, XY, X, has_mean, read, says, works
from tests.containers import as_dask
from tests.support import ends

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:seaborn")


def test_rows_that_end_in_a_separator():
    header, rows = DF.to_csv(index=False).split("\n", 1)
    text = header + "\n" + rows.replace("\n", ",\n")
    with says("under its left neighbour's name.*index_col=False"):
        rc.interval(read(text), "x")
    has_mean(read(text, index_col=False), "x")


def test_converting_other_types():
    categories, times = pd.Series(X, dtype="category"), pd.Series(pd.to_datetime(X, unit="s"))
    with says(r"astype\(float\)"):
        rc.interval(categories)
    has_mean(categories.astype(float))
    with says("Subtract a start time"):
        rc.interval(times)
    has_mean((times - pd.Timestamp(0)).dt.total_seconds())
    works(rc.interval(times - times.min()).drop(columns="status"))
    with says("real and imaginary"):
        rc.interval(X + 1j * X)
    has_mean({"real": (X + 1j * X).real, "imaginary": (X + 1j * X).imag})
    labelled = DF.astype({"g": "category"})
    with says("pass it as by="):
        rc.interval(labelled, "g")
    works(rc.interval(labelled, by="g", rng=1))
    with says("Use days"):
        rc.interval(duckdb.sql("select to_months(n::INT) as x from range(4) t(n)"))
    days = duckdb.sql("select to_days(30 * n::INT) as x from range(4) t(n)")
    assert rc.interval(days, method="t")["mean"].item() == pd.Timedelta(days=45)


def test_a_misread_header():
    text = XY.to_csv(index=False)
    for wrong, message, fixes in [
        (text.replace(",", ";"), "set sep=", [{"sep": ";"}]),
        (f"Claims,\n{text}", "skiprows= or header=", [{"skiprows": 1}, {"header": 1}]),
    ]:
        with says(message):
            rc.interval(read(wrong), "x")
        for options in fixes:
            has_mean(read(wrong, **options), "x")


# Data of a kind that is not taken


def test_files_and_their_readers(tmp_path):
    csv, parquet = str(tmp_path / "x.csv"), str(tmp_path / "x.parquet")
    XY.to_csv(csv, index=False)
    XY.to_parquet(parquet)
    with says(r"read_csv\(\) or pyarrow.dataset.dataset\(\)"):
        rc.interval(csv)
    has_mean(pd.read_csv(csv), "x")
    for reader in (pq.ParquetDataset(parquet), pq.ParquetFile(parquet)):
        with says(r"Call .read\(\) on it, or .*dataset.dataset"):
            rc.interval(reader)
        has_mean(reader.read(), "x")
    has_mean(ds.dataset(parquet), "x")
    with pd.read_csv(csv, chunksize=9) as chunks:
        with says(r"pandas.concat\(\).*format='csv'"):
            rc.interval(chunks)
        has_mean(pd.concat(chunks), "x")
    has_mean(ds.dataset(csv, format="csv"), "x")


def in_sqlite():
    connection = sqlite3.connect(":memory:")
    DF.to_sql("claims", connection)
    return connection.execute("select x from claims")


def in_arrows_file():
    sink, table = pa.BufferOutputStream(), pa.table({"x": X})
    with pa.ipc.new_file(sink, table.schema) as writer:
        writer.write(table)
    return pa.ipc.open_file(sink.getvalue())


class ArrayLike:
    def __array__(self, dtype=None, copy=None):
        return X


def batches():
    return pa.table({"x": X}).to_batches(9)


def frames():
    return [DF[["x"]][:9], DF[["x"]][9:]]


@pytest.mark.parametrize(
    ("make", "message", "fix"),
    [
        (lambda: da.from_array(X), r"\.compute\(\)", lambda own: own.compute()),
        (in_sqlite, r"\.fetchall\(\)", lambda own: own.fetchall()),
        (in_arrows_file, r"\.read_all\(\)", lambda own: own.read_all()),
        (lambda: sparse.csr_matrix(X[:, None]), r"\.toarray\(\)", lambda own: own.toarray()),
        (ArrayLike, r"numpy\.asarray", np.asarray),
        (lambda: iter(X), "Make it a list", list),
        (lambda: array.array("d", X), "Make it a list", list),
        (lambda: iter(frames()), r"pandas\.concat", pd.concat),
        (frames, r"pandas\.concat", pd.concat),
        (lambda: iter(batches()), r"Table\.from_batches", pa.Table.from_batches),
        (batches, r"Table\.from_batches", pa.Table.from_batches),
        (lambda: X.reshape(4, 5, 2), "Reshape it", lambda own: own.reshape(-1, 1)),
        (lambda: [pd.Series(X), pd.Series(X)], "in a dict", lambda own: dict(enumerate(own))),
        (lambda: (X, X), "in a dict", lambda own: dict(enumerate(own))),
        (lambda: [list(X), [*X, *X]], "in a dict", lambda own: dict(enumerate(own))),
        (
            lambda: [[x, x] for x in X] + [[X.mean()]],
            "Fill the gaps with NaN",
            lambda own: [*own[:-1], [X.mean(), np.nan]],
        ),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_converting_the_data(make, message, fix):
    with says(message):
        rc.interval(make())
    has_mean(fix(make()))


def test_sql_that_is_not_yet_a_query():
    sql = "select unnest([1, 2, 6]) as x"
    with says(r"duckdb\.sql\(\)"):
        rc.interval(sql)
    has_mean(duckdb.sql(sql), mean=3)
    with duckdb.connect() as connection, says(r"\.sql\(\) in the place of \.execute"):
        rc.interval(connection.execute(sql))
    with duckdb.connect() as connection:
        has_mean(connection.sql(sql), mean=3)


def test_records_need_no_conversion():
    has_mean(DF.to_dict("records"), "x", by="g", mean=[X[::2].mean(), X[1::2].mean()])


def test_groupbys_that_are_not_taken():
    frame, table = pl.from_pandas(DF), pa.table(DF)
    lazy, parted = frame.lazy(), as_dask(DF, [9])
    for data, grouped in [
        *((own, own.group_by("g")) for own in (frame, table, lazy)),
        (parted, parted.groupby("g")),
    ]:
        with says("frame itself.*by="):
            rc.interval(grouped)
        works(rc.interval(data, "x", by="g", method="t"))
    dated = DF.set_axis(pd.date_range("2024", periods=40))
    with says(r"Group once.*pd.Grouper\(freq='W'\)"):
        rc.interval(dated.groupby("g").resample("W"))
    works(rc.interval(dated.groupby(["g", pd.Grouper(freq="W")]), "x", method="t"))
    sorting = DF[::-1].groupby([pd.Grouper(key="g", sort=True)])
    with says("Leave out sort=True.*as by="):
        rc.interval(sorting)
    means = [X[::2].mean(), X[1::2].mean()]
    has_mean(DF[::-1].groupby([pd.Grouper(key="g")]), "x", mean=means)
    has_mean(DF[::-1], "x", by=[pd.Grouper(key="g", sort=True)], mean=means)


def test_samples_without_rows_in_common():
    samples = {"a": X[:25], "b": X[25:]}
    with says("Stack them in one column"):
        rc.difference(samples, by=["a", "b"])
    works(rc.difference({"x": X, "sample": np.where(ROW < 25, "a", "b")}, by="sample"))
    with says(r"interval\(simultaneous=True\)"):
        rc.region(samples)
    works(rc.interval(samples, simultaneous=True, rng=1))


# Sources that are not in memory


def test_streams():
    reader = pa.table(XY).to_reader()
    kept = pa.table(reader)
    with says(r"open it again.*pyarrow.table\(stream\)"):
        rc.interval(reader)
    has_mean(kept, "x")
    has_mean(kept.to_reader(), "x")


@pytest.mark.skipif(not hasattr(pa.ChunkedArray, "__arrow_c_stream__"), reason="needs PyArrow 16")
def test_a_stream_of_one_column():
    class OneColumn:
        def __arrow_c_stream__(self, requested_schema=None):
            return pa.chunked_array([X]).__arrow_c_stream__()

    with says(r"pyarrow.chunked_array\(data\)"):
        rc.interval(OneColumn())
    has_mean(pa.chunked_array(OneColumn()))


@pytest.mark.parametrize("file_format", ["parquet", "csv"])
def test_files_that_disagree_on_a_type(tmp_path, file_format):
    whole, later = pd.DataFrame({"x": ROW}), pd.DataFrame({"x": X.astype(str)})
    for name, part in [("0", whole), ("1", later)]:
        getattr(part, f"to_{file_format}")(tmp_path / name, index=False)
    with says("1' holds .*schema=.*leave the file out"):
        rc.interval(ds.dataset(tmp_path, format=file_format))
    declared = ds.dataset(tmp_path, pa.schema({"x": pa.float64()}), file_format)
    has_mean(declared, mean=np.mean([ROW, X]))
    has_mean(ds.dataset(tmp_path / "0", format=file_format), mean=ROW.mean())


def test_a_file_or_partition_without_a_column(tmp_path):
    XY.to_parquet(tmp_path / "0.parquet")
    XY[["y"]].to_parquet(tmp_path / "1.parquet")

    def parts(*frames):
        return dd.from_map(
            lambda at: frames[at], range(len(frames)), meta=XY[:0], enforce_metadata=False
        )

    for data in (ds.dataset(tmp_path), parts(XY, XY[["y"]])):
        with says("has no column 'x'. Add .* leave .* out"):
            rc.interval(data)
    has_mean(ds.dataset(tmp_path / "0.parquet"), "x")
    XY.assign(x=np.nan).to_parquet(tmp_path / "1.parquet")
    has_mean(ds.dataset(tmp_path), "x")
    has_mean(parts(XY, XY.assign(x=np.nan)), "x")


def test_rows_that_change_their_order():
    rng = np.random.default_rng(0)
    data = dd.from_map(lambda _: XY.sample(frac=1, random_state=rng), [0], meta=XY[:0])
    with says("stays the same.*method='calibrated'"):
        rc.interval(data)
    has_mean(data, "x", method="calibrated")
    has_mean(data.persist(), "x")


def test_what_needs_the_rows():
    dataset, query = ds.dataset(pa.table(XY)), pl.from_pandas(XY).lazy()
    with says("method='calibrated', or load the columns into pandas"):
        rc.interval(dataset, method="bca")
    loaded = dataset.to_table().to_pandas()
    works(rc.interval(dataset, method="calibrated"), rc.interval(loaded, method="bca", rng=1))
    with says("Load the column into pandas"):
        rc.weights(dataset, "x")
    with says("Name one in `column`"):
        rc.weights(loaded)
    works(rc.weights(loaded, column="x"))
    with says("Load them into pandas"):
        theory.mardia_skewness(dataset)
    assert theory.mardia_skewness(loaded) > 0
    with says(r"method='calibrated'.*\.collect\(\)"):
        rc.interval(query)
    works(rc.interval(query, method="calibrated"), rc.interval(query.collect(), rng=1))
    with says(r"shape='rectangle' with method='calibrated'.*\.collect\(\)"):
        rc.region(query, shape="ellipsoid", method="t")
    works(rc.region(query, shape="rectangle", method="calibrated"))
    works(rc.region(query.collect(), shape="ellipsoid", method="t"))
    with says("Add it to the data as a column"):
        rc.interval(query, by=pl.col("y") > 3, method="t")
    with says("Add it to the data as a column"):
        rc.interval(query.collect(), by=pl.col("y") > 3)
    works(rc.interval(query.with_columns(high=pl.col("y") > 3), by="high", method="t"))


# Keys and options


def test_matching_by_position():
    means = [X[::2].mean(), X[1::2].mean()]
    for keys in (DF["g"].set_axis(ROW + 5), DF["g"].set_axis(ROW // 2)):
        with says(r"pass \.to_numpy\(\)"):
            rc.interval(DF, "x", by=keys)
        has_mean(DF, "x", by=keys.to_numpy(), mean=means)
    with says("give column names as a list"):
        rc.interval(DF, "x", by=np.array(["g"]))
    has_mean(DF, "x", by=["g"], mean=means)
    keys = np.column_stack([ROW % 2, ROW // 20])
    with says("flat arrays, several in a list"):
        rc.interval(X, by=keys)
    works(rc.interval(X, by=list(keys.T), rng=1))


def test_keys_that_cannot_be_shown_or_replayed():
    twins = DF.set_axis(["g", "x", "g", "user"], axis=1)
    with says("a name of its own"):
        rc.interval(twins, "x", weights="g")
    works(rc.interval(twins.set_axis(DF.columns, axis=1), "x", weights="y", rng=1))
    clashing = DF.rename(columns={"g": "n"})
    with says("Rename the key, or use as_index=True"):
        rc.interval(clashing.groupby("n", as_index=False))
    works(rc.interval(clashing.groupby("n"), rng=1))
    works(rc.interval(DF.groupby("g", as_index=False), rng=1))

    class Shop:
        def __init__(self, name):
            self.name = name

    shops = pd.Series([Shop("a"), Shop("b")] * 20)
    with says("Group by a name or a number"):
        rc.interval(DF["x"].groupby(shops, sort=False))
    works(rc.interval(X, by=[shop.name for shop in shops], rng=1))


def test_options_that_hold_the_wrong_thing():
    stays = DF.assign(y=pd.to_timedelta(DF["y"], "h"))
    with says(r"Divide it by .*pd.Timedelta\(hours=1\)"):
        rc.interval(stays, "x", per="y")
    has_mean(stays, "x", per=stays["y"] / pd.Timedelta(hours=1), mean=X.sum() / DF["y"].sum())
    with says("set it to NaN"):
        rc.interval(X, weights=np.where(ROW, 1, -9))
    has_mean(X, weights=np.where(ROW, 1, np.nan), mean=X[1:].mean())
    with says("use weights="):
        rc.interval(DF, "y", counts="x", method="t")
    has_mean(DF, "y", weights="x", mean=np.average(DF["y"], weights=X))


def test_a_groupby_of_segments():
    frame = DF.assign(half=ROW // 20)
    with says("pass the frame, and name them in within="):
        rc.lift(frame.groupby("half"), "x", by="g")
    works(rc.lift(frame, "x", by="g", within="half"))


def test_a_group_of_zeros():
    arms, converted = np.arange(400) // 200, np.arange(400) < 20
    with says("method='bounded' gives a real interval"):
        rc.interval(converted, by=arms, method="calibrated")
    works(rc.interval(converted, by=arms, method="bounded", bounds=(0, 1)))
    with says("take the difference"):
        rc.lift(converted, by=arms)
    works(rc.difference(converted, by=arms))


def test_units_in_two_groups():
    with says("pass it as paired=.*name the group's key in cluster="):
        rc.difference(DF, "x", by="g", cluster="user")
    works(rc.difference(DF, "x", by="g", paired="user"))
    works(rc.difference(DF, "x", by="g", cluster=["g", "user"]))
    for option in ("cluster", "weights", "covariate"):
        with says("Leave out one of them"):
            rc.difference(DF, "x", by="g", paired="user", **{option: "y"})
    works(
        rc.difference(DF, "x", by="g", weights="y"), rc.difference(DF, "x", by="g", covariate="y")
    )
    with says(r"difference yourself.*interval\(\) with weights="):
        rc.difference(DF, "x", by="g", paired="user", weights="y")
    works(rc.interval(X[1::2] - X[::2], weights=DF["y"][::2], rng=1))


def test_choosing_what_to_compare(monkeypatch):
    halves = DF.assign(half=ROW // 20)
    with says("Name their key with by="):
        rc.lift(halves, "x")
    with says("a tuple with a value for each.*as within="):
        rc.lift(halves, "x", by=["half", "g"], reference="a")
    works(rc.lift(halves, "x", by=["half", "g"], reference=(0, "a")))
    works(rc.lift(halves, "x", by="g", within="half", reference="a"))
    monkeypatch.setattr("pandas_randci.sources.pairs.MAX_PAIRS", 5)
    with says("Name one group as reference="):
        rc.difference(X, by=ROW % 4)
    works(rc.difference(X, by=ROW % 4, reference=0))


def test_a_table_past_the_limit(monkeypatch):
    monkeypatch.setattr(checks, "MAX_TABLE_ROWS", 20)
    keys = pd.Categorical(ROW % 2, range(30))
    with says("observed=True"):
        rc.interval(DF["x"].groupby(keys, observed=False))
    works(rc.interval(DF["x"].groupby(keys, observed=True), rng=1))


# Methods


@pytest.mark.parametrize(
    ("call", "options", "refused"),
    [
        (rc.interval, {"weights": "x"}, "bca"),
        (rc.interval, {"counts": "user"}, "signflip"),
        (rc.interval, {}, "bounded"),
        (rc.test, {"popmean": 1}, "bca"),
        (rc.difference, {"by": "g"}, "chi2"),
        (rc.lift, {"by": "g"}, "bca"),
        (rc.lift, {"by": "g", "paired": "user"}, "bca"),
        (rc.weights, {}, "bca"),
        (rc.region, {"shape": "ellipsoid"}, "signflip"),
        (rc.region, {"shape": "parallelepiped"}, "t"),
    ],
    ids=lambda given: getattr(given, "__name__", str(given)),
)
@pytest.mark.filterwarnings("ignore:.*never shrinks")  # One of the paper's methods always says so.
def test_each_method_that_is_offered_in_the_place_of_another(call, options, refused):
    with says(f"method='{refused}'") as caught:
        call(DF, "y", method=refused, **options)
    quoted = str(caught.value).split("'")[3::2]
    offered = [own for own in quoted if own not in ("y", "rectangle", *options.values())]
    assert offered
    works(*(call(DF, "y", method=method, rng=1, **options) for method in offered))


def test_bounds():
    with says(r"as in bounds=\(0, 1\)"):
        rc.interval(ROW % 2, method="bounded")
    works(rc.interval(ROW % 2, method="bounded", bounds=(0, 1)))
    with says("widen the bounds"):
        rc.interval(X, method="bounded", bounds=(0, 1))
    with says("Swap them"):
        rc.interval(X, bounds=(100, 0))
    works(rc.interval(X, method="bounded", bounds=(0, 100)))
    with says(r"such as \(0, None\)"):
        rc.interval(X, bounds=0)
    with says("Give one for each column"):
        rc.interval(XY, bounds={"x": (0, None)})
    works(rc.interval(XY, bounds={"x": (0, None), "y": None}, rng=1))
    with says(r"interval\(method='bounded', bounds=..., simultaneous=True\)"):
        rc.region(XY, method="bounded")
    works(rc.interval(XY, method="bounded", bounds=(0, 100), simultaneous=True))


def test_regions():
    twins = XY.assign(z=2 * X)
    with says("Drop a column, use shape='rectangle', or pass singular='ridge' or 'identity'"):
        rc.region(twins, shape="ellipsoid")
    works(rc.region(XY, shape="ellipsoid", rng=1), rc.region(twins, shape="rectangle", rng=1))
    for repair in ("ridge", "identity"):
        with pytest.warns(rc.RandCIWarning, match="1 repaired"):  # The level is not assured.
            works(rc.region(twins, shape="ellipsoid", singular=repair, rng=1))
    wide = pd.DataFrame(np.add.outer(X, np.arange(1001)))
    with says(r"interval\(simultaneous=True\)"):
        rc.region(wide)
    works(rc.interval(wide, simultaneous=True, rng=1))


CHANCES = np.linspace(1, 2, 40)


@pytest.mark.parametrize(
    ("wrong", "message", "fixes"),
    [
        (lambda: rc.SignFlip(0.5), "Try 0.25", [lambda: rc.SignFlip(0.25)]),
        (lambda: 5, r"'signflip' or .*SignFlip\(\)", [lambda: "signflip", rc.SignFlip]),
        (
            lambda: rc.IIDWeights(stats.chi2(7)),
            "Try srf=0.0001",
            [lambda: rc.IIDWeights(stats.chi2(7), srf=1e-4)],
        ),
        (lambda: rc.IIDWeights(stats.chi2, srf=1e-4), r"as in scipy.stats.chi2\(7\)", []),
        (lambda: rc.IIDWeights("chi2", srf=1e-4), r"as scipy.stats.chi2\(7\) does", []),
        (lambda: rc.IIDWeights(stats.chi2(7), srf=50), "such as 1e-4", []),
        (
            lambda: rc.IIDWeights(stats.chi2(7), window=7),
            "off the mean, or pass srf=0.0001",
            [lambda: rc.IIDWeights(stats.chi2(7), window=9)],
        ),
        (lambda: rc.IIDWeights(stats.bernoulli(1), window=0), "method='z'", [lambda: "z"]),
        (
            lambda: rc.IIDWeights(stats.t(2), window=1),
            "lighter tails",
            [lambda: rc.IIDWeights(stats.t(9), window=1)],
        ),
        (lambda: rc.IIDWeights(stats.norm(), window=0), "Prefer method='signflip'", []),
        (
            lambda: rc.Multinomial(window=2, srf=1e-4),
            "Pass one",
            [lambda: rc.Multinomial(window=2), lambda: rc.Multinomial(srf=1e-4)],
        ),
        (
            lambda: rc.Multinomial(window=2, limit=True),
            "Pass one",
            [lambda: rc.Multinomial(limit=True)],
        ),
        (
            lambda: rc.Multinomial(probs=CHANCES),
            "Divide them by their sum",
            [lambda: rc.Multinomial(probs=CHANCES / CHANCES.sum())],
        ),
        (
            lambda: rc.Multinomial(probs=[0.25] * 4),
            "a function from n",
            [lambda: rc.Multinomial(probs=lambda n: np.full(n, 1 / n))],
        ),
        (lambda: rc.Bootstrap("bca", 19), "Raise n_resamples", [lambda: rc.Bootstrap("bca", 999)]),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_method_objects(wrong, message, fixes):
    """Where a case has no fix of its own, its message names that of an earlier one."""
    with says(message):
        rc.interval(X, method=wrong(), rng=1)
    works(*(rc.interval(X, method=fix(), rng=1) for fix in fixes))


def test_single_arguments():
    for name, wrong, message, right in [
        ("confidence_level", 90, r"Did you mean 0\.9\?", 0.9),
        ("rng", -7, "a seed such as 7", 7),
        ("columns", "X", "Did you mean 'x'", "x"),
        ("columns", [], "leave it out for all", None),
        ("by", [], "leave it out", None),
        ("methods", [], r"such as \['signflip', 't'\]", ["signflip", "t"]),
        ("methods", ["t", "t"], "each method once", ["t"]),
    ]:
        with says(message):
            rc.compare(XY, **{"methods": ["t"], name: wrong})
        works(rc.compare(XY, **{"methods": ["t"], name: right}))
    law, few = stats.expon(), {"methods": ["t"], "replications": 20, "rng": 1}
    for options, message in [
        ({}, "with n="),
        ({"n": []}, "such as 30"),
        ({"by": "g"}, "Leave out"),
    ]:
        with says(message):
            rc.coverage(law, **options, **few)
    works(rc.coverage(law, n=30, **few))


def test_the_theory_tools():
    for tool, method in [(theory.srf, "bca"), (theory.window, "signflip")]:
        with says("such as 'multinomial'"):
            tool(method)
        assert np.isfinite(tool("multinomial"))
    with says("Pass a window, or a target srf"):
        theory.srf(stats.chi2(7))
    window = theory.window(stats.chi2(7), srf=1e-4)
    assert_allclose(abs(theory.srf(stats.chi2(7), window=window)), 1e-4)
    with says("Pass n"):
        theory.window(rc.Multinomial(size=80))
    assert np.isfinite(theory.window(rc.Multinomial(size=80), n=40))
    heavy = {"method": rc.IIDWeights(stats.t(4), window=1), "n": 40, "skewness": 1}
    with says("Leave out excess_kurtosis"):
        theory.edgeworth(1, **heavy, excess_kurtosis=1)
    assert 0 < theory.edgeworth(1, **heavy) < 1
    for wrong, message in [
        (DF.groupby("g"), "one group's rows"),
        (XY.replace(7, np.inf), "Drop that row"),
        (XY.assign(z=X), "Drop a column"),
    ]:
        with says(message):
            theory.mardia_skewness(wrong)
    for fixed in (DF.groupby("g").get_group("a"), XY[XY["y"] != 7], XY):
        assert theory.mardia_skewness(fixed) > 0


# Plots


def test_bars_of_lineplot_that_leave_out_their_mean():
    """Among this many small groups, some randomized interval does so for nearly any seed."""
    values = np.random.default_rng(0).lognormal(0, 2, 1500)
    frame = pd.DataFrame({"step": np.arange(1500) // 30, "x": values})

    def draw(style, **options):
        bars, ax = rc.errorbar(rng=1, **options), Figure().subplots()
        return sns.lineplot(frame, x="step", y="x", err_style=style, errorbar=bars, ax=ax)

    ours = pytest.warns(rc.RandCIWarning, match="leaves out its sample mean.*'calibrated'.*band")
    with ours, pytest.raises(ValueError, match="negative"):
        draw("bars", method="multinomial")
    assert len(draw("bars", method="calibrated").collections[0].get_segments()) == 50
    with pytest.warns(rc.RandCIWarning, match="leaves out"):
        assert draw("band", method="multinomial").collections


def test_error_bars():
    with says(r"confidence_level=0.95 \*\* \(1 / k\), or use interval\(\) and plotting.forest"):
        rc.errorbar(simultaneous=True)
    table = rc.interval(XY, method="t", simultaneous=True)
    bars = rc.errorbar(method="t", confidence_level=0.95 ** (1 / 2))
    assert_allclose([bars(XY[name]) for name in XY], ends(table))
    with says("draw it with plotting.forest"):
        rc.errorbar(alternative="less")(X)
    one_sided = rc.interval(X, alternative="less", rng=1)
    for own in (table, one_sided):
        assert plotting.forest(own, ax=Figure().subplots()).has_data()


def test_tables_and_regions_to_plot():
    def draws(plot, *given):
        ax = plot(*given, ax=Figure().subplots())
        assert any(own.has_data() for own in (ax, *ax.child_axes))

    regions = rc.region(DF, ["x", "y"], by="g", rng=1)
    with says(r"regions\[key\].*forest\(regions.to_frame\(\)\)"):
        plotting.region(regions)
    draws(plotting.region, regions["a"])
    draws(plotting.forest, regions.to_frame())
    table = read(rc.coverage(X, methods=["t"], replications=20, rng=1).to_csv())
    with says(r"table.attrs\['confidence_level'\] = 0.95"):
        plotting.coverage(table)
    table.attrs["confidence_level"] = 0.95
    draws(plotting.coverage, table)
    long = rc.interval(np.tile(X, 100), by=np.arange(4000) // 8, method="t")
    with says(r"table.head\(50\)"):
        plotting.forest(long)
    draws(plotting.forest, long.head(50))
    formatted = long.head(3).assign(low=lambda own: own["low"].map("{:.1f}".format))
    with says("pandas.to_numeric"):
        plotting.forest(formatted.assign(low="about " + formatted["low"]))
    draws(plotting.forest, formatted.assign(low=pd.to_numeric(formatted["low"])))
    with says("Name them in `columns`"):
        plotting.skewness(DF)
    draws(plotting.skewness, DF, ["x", "y"])
