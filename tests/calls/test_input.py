"""Each kind of input, for every public call, method and source."""

import decimal
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.containers import IN_MEMORY, SOURCES
from tests.support import ALL_METHODS, BOOTSTRAPS, PAPER_METHODS, SUM_METHODS, allow_warnings

pytestmark = allow_warnings

COUNTS = np.random.default_rng(0).geometric(0.2, 48) - 1
KEYS = np.tile(["a", "b", "ref"], 16)
IN_A = KEYS == "a"
UNITS = ["mean", "std", "low", "high", "center", "difference"]


@dataclass(frozen=True)
class Route:
    """One way from a frame with the key ``k`` to a table with ``k`` in its index."""

    call: str
    method: str
    source: str = "pandas"

    def __str__(self):
        return f"{self.call}-{self.method}-{self.source}"

    def run(self, frame, folder, columns="x", unit=1, **options):
        data = SOURCES[self.source](frame, folder)
        method = rc.Bootstrap(self.method, 199) if self.method in BOOTSTRAPS else self.method
        several = self.call in ("compare", "coverage")
        options = {"by": "k", "rng": 1, "methods" if several else "method": method, **options}
        if self.call in ("rectangle", "parallelepiped", "ellipsoid"):
            return rc.region(data, columns, shape=self.call, **options).to_frame()
        if self.call == "weights":
            return rc.weights(data, columns, **options).set_axis(pd.Index(frame["k"])).to_frame()
        own = {
            "test": {"popmean": 3 * unit},
            "difference": {"reference": "ref"},
            "coverage": {"n": 8, "replications": 20},
        }
        return getattr(rc, self.call)(data, columns, **own.get(self.call, {}), **options)


PAPER = ["z", *PAPER_METHODS]
METHODS_OF = {
    "interval": ALL_METHODS,
    "compare": ALL_METHODS,
    "rectangle": ALL_METHODS,
    "test": SUM_METHODS,
    "difference": ["signflip", "calibrated", "hall", "t"],
    "parallelepiped": PAPER,
    "ellipsoid": [*PAPER, "t"],
    "weights": SUM_METHODS,
    "coverage": ALL_METHODS,
}
# Methods never see a source, so each call takes every method on one source and the reverse.
ROUTES = [Route(call, method) for call, methods in METHODS_OF.items() for method in methods] + [
    Route(call, methods[0], source)
    for call, methods in METHODS_OF.items()
    for source in (IN_MEMORY if call in ("weights", "coverage") else SOURCES)
    if source != "pandas"
]


def routes(*without):
    return pytest.mark.parametrize("route", [r for r in ROUTES if r.call not in without], ids=str)


def table_of(values):
    return pd.DataFrame({"k": KEYS, "x": values})


def assert_same(found, expected, rtol=1e-9):
    assert_frame_equal(found, expected, rtol=rtol, atol=0, check_index_type=False)


@routes()
def test_any_numeric_storage_equals_the_plain_column(route, tmp_path):
    gappy = pd.Series(COUNTS, dtype=float).mask(np.arange(48) % 7 == 0)
    decimals = [None if np.isnan(value) else decimal.Decimal(int(value)) / 10 for value in gappy]
    cases = [
        (COUNTS.astype("uint8"), COUNTS),
        (gappy.astype("float32"), gappy),
        (gappy.astype("Int16"), gappy),
        ((gappy > 2).astype("boolean").mask(gappy.isna()), (gappy > 2).where(gappy.notna()) * 1.0),
        (pd.array(decimals, pd.ArrowDtype(pa.decimal128(9, 1))), gappy / 10),
    ]
    if route.source in ("pandas", "dask"):
        odd_gaps = [None, pd.NA, pd.NaT, np.nan, None, None, None]
        objects = pd.Series(COUNTS.tolist(), dtype=object)
        objects[::7] = odd_gaps
        cases += [
            (COUNTS > 2, (COUNTS > 2) * 1.0),
            (gappy.astype("Float64"), gappy),
            (gappy.astype("int32[pyarrow]"), gappy),
            (gappy.astype(pd.SparseDtype(float, 0.0)), gappy),
            (decimals, gappy / 10),
            (objects, gappy),
        ]
    for stored, plain in cases:
        expected = Route(route.call, route.method).run(table_of(np.asarray(plain, float)), tmp_path)
        assert_same(route.run(table_of(stored), tmp_path), expected)


@routes()
def test_timedeltas_equal_their_seconds(route, tmp_path):
    second, seconds = pd.Timedelta(seconds=1), np.where(np.arange(48) == 3, np.nan, COUNTS)
    found = route.run(table_of(seconds * second), tmp_path, unit=second)
    found = found.assign(**{name: found[name] / second for name in UNITS if name in found})
    assert_frame_equal(found, route.run(table_of(seconds), tmp_path), atol=1e-8)


@pytest.mark.parametrize("unit", ["ns", "us", "ms", "s"])
def test_a_timedelta_without_a_figure_is_missing_and_not_zero(unit):
    waits = pd.Series(np.array([2**62, "NaT"], f"timedelta64[{unit}]"))
    table = rc.interval(waits, by=["one", "none"], method="t")
    assert table[["std", "low", "high"]].isna().all(axis=None)
    assert table["mean"].isna().to_dict() == {"none": True, "one": False}


@routes()
def test_missing_values_and_keys_are_skipped(route, tmp_path):
    frame = table_of(COUNTS.astype(float))
    frame.loc[::5, "x"], frame.loc[::7, "k"] = np.nan, None
    found = route.run(frame, tmp_path)
    found = found[frame.notna().all(axis=1).to_numpy()] if route.call == "weights" else found
    assert_same(found, route.run(frame.dropna(), tmp_path))


def with_group_a(values):
    x = COUNTS.astype(float)
    x[IN_A] = values
    return table_of(x)


BAD_GROUPS = [
    ("too_few", [1.0] + [np.nan] * 15, {}),
    ("too_few", [np.nan] * 16, {}),
    ("non_finite", [np.inf, *range(15)], {}),
    ("non_finite", [np.inf, -np.inf, *range(14)], {}),
    ("missing", [np.nan, *range(15)], {"skipna": False}),
]


@routes("weights", "coverage")
def test_a_bad_group_gets_a_status_and_spares_the_rest(route, tmp_path):
    healthy = route.run(table_of(COUNTS.astype(float)), tmp_path)
    for status, values, options in BAD_GROUPS:
        if options and "center" in healthy:  # A region always drops incomplete rows.
            continue
        with pytest.warns(rc.RandCIWarning, match=f"1 {status}") as caught:
            table = route.run(with_group_a(values), tmp_path, **options)
        assert len(caught) == len({str(warning.message)[-30:] for warning in caught})
        assert table.loc["a", "status"].item() == status
        assert table.loc["a", "n"].item() == np.count_nonzero(~np.isnan(values))
        assert table.loc["a"].filter(["low", "high", "pvalue"]).isna().all(axis=None)
        assert_same(table.loc["b"], healthy.loc["b"])


@routes("weights", "coverage", "difference")
def test_equal_values_give_a_point(route, tmp_path):
    row = route.run(with_group_a(0.1), tmp_path).loc["a"].iloc[0]
    if route.call in ("parallelepiped", "ellipsoid"):
        assert row["status"] == "singular"
    else:
        assert row["status"] == "constant"
        assert set(row.filter(["low", "mean", "high"])) == {0.1}


@routes()
def test_a_named_column_without_a_mean_is_refused(route, tmp_path):
    cases = [
        (["1,5"] * 48, r"'1,5'.*decimal=','"),
        (["$3"] * 48, r"'\$3'.*str.replace"),
        (["2"] * 48, r"'2'.*to_numeric"),
        (pd.date_range("2024", periods=48), "(datetime64|timestamp)"),
        (pd.Categorical(KEYS), "(category|dictionary|string)"),
    ]
    if route.source in ("pandas", "dask"):
        cases += [(COUNTS + 1j, "complex128"), (pd.Categorical(COUNTS), "category")]
    for values, message in cases:
        with pytest.raises(TypeError, match=f"Column 'x' has dtype.*{message}"):
            route.run(table_of(values), tmp_path)


@routes()
def test_unnamed_columns_are_the_numeric_ones(route, tmp_path):
    frame = table_of(COUNTS).assign(note="hello", when=pd.Timestamp("2024"), price="€1,50")
    with pytest.warns(rc.RandCIWarning, match="1 text column.*'price'.*'€1,50'"):
        found = route.run(frame, tmp_path, columns=None)
    assert_same(found, route.run(frame, tmp_path))
    with pytest.raises(ValueError, match=r"no numeric.*'price'"):
        route.run(frame.drop(columns="x"), tmp_path, columns=None)


@routes()
def test_unknown_names_and_levels_get_the_nearest_choice(route, tmp_path):
    frame = table_of(COUNTS).rename(columns={"x": "cost"})
    method = "methods" if route.call in ("compare", "coverage") else "method"
    cases = [
        ({"columns": "costs"}, "columns.*Did you mean 'cost'"),
        ({"by": "K"}, "by.*Did you mean 'k'"),
        ({method: "hal"}, "method.*Did you mean 'hall'"),
    ]
    if route.call not in ("test", "weights"):
        cases.append(({"confidence_level": 95}, "confidence_level.*Did you mean 0.95"))
    for options, message in cases:
        with pytest.raises(ValueError, match=message):
            route.run(frame, tmp_path, **{"columns": "cost", **options})


@routes()
def test_extreme_scales_and_offsets(route, tmp_path):
    x = COUNTS + np.arange(48) / 64  # Exact at the offset too.
    plain = route.run(table_of(x), tmp_path)
    figures = [name for name in UNITS if name in plain]
    for scale in (1e150, 1e-150, 1e300, 1e-300):
        found = route.run(table_of(x * scale), tmp_path, unit=scale)
        found[figures] /= scale
        assert_same(found, plain, rtol=1e-6)
    found = route.run(table_of(x + 1e9), tmp_path, unit=1 + 1e9 / 3)
    found[[name for name in figures if name not in ("std", "difference")]] -= (
        0 if route.call == "difference" else 1e9
    )
    assert_frame_equal(found, plain, rtol=1e-5, atol=1e-5)
    if "std" in plain:
        assert_allclose(found["std"], plain["std"], rtol=1e-13)


@routes()
def test_an_odd_index_changes_nothing_and_the_input_is_untouched(route, tmp_path):
    frame = table_of(np.where(COUNTS == 1, np.nan, COUNTS))
    expected = route.run(frame, tmp_path)
    frame.index = [5] * 48 if route.source == "dask" else pd.MultiIndex.from_tuples([(1, 1)] * 48)
    before = frame.copy(deep=True)
    assert_same(route.run(frame, tmp_path), expected)
    assert_frame_equal(frame, before, check_exact=True)


@routes("difference")
def test_an_empty_frame_gives_an_empty_table(route, tmp_path):
    frame = table_of(COUNTS).astype({"k": "string[pyarrow]"})
    full, empty = route.run(frame, tmp_path), route.run(frame[:0], tmp_path)
    assert empty.empty
    assert empty.index.names == full.index.names
    assert empty.dtypes.equals(full.dtypes)


@pytest.mark.parametrize("source", SOURCES)
def test_losing_every_row_to_missing_keys_warns(source, tmp_path):
    with pytest.warns(rc.RandCIWarning, match="Every row has a missing key"):
        assert Route("interval", "t", source).run(table_of(COUNTS).assign(k=np.nan), tmp_path).empty


@pytest.mark.parametrize("source", SOURCES)
def test_no_rows_and_no_groups_is_too_few(source, tmp_path):
    data = SOURCES[source](table_of(COUNTS)[:0], tmp_path)
    assert list(rc.interval(data, "x").loc["x", ["n", "status"]]) == [0, "too_few"]
    assert rc.region(data, "x", shape="ellipsoid").status == "too_few"
