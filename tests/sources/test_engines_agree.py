"""A random small table and a random call give the same table and warnings in every engine."""

import datetime
import decimal
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import pandas_randci as rc
from pandas_randci.summing.scans import _MOST_LOSS_WITH_COVARIATE

NAMES = ["a.b", 'say "x"', "it's", "*", "^.*$", "x y", "ünï", "#1", "select", "key0", "value0"]
NAMES += ["column1", "term0", "cluster0", "n", "mean", "1", "weights", "-- x", "%s", "{x}"]
ROLES = ["arm", "segment", "unit", "x", "y", "per", "weights", "counts", "covariate", "unused"]
KEYS = {
    "text": lambda number: ["b", "A", "a ", "", "é", "o'x"][number % 6] + "z" * (number // 6),
    "integer": lambda number: 3 - number,
    "large integer": lambda number: 2**60 + number,
    "float": lambda number: number / 10 - 0.1,
    "date": lambda number: datetime.date(2024, 2, 27) + datetime.timedelta(days=number),
    "time": lambda number: datetime.datetime(2024, 1, 1) + datetime.timedelta(seconds=number / 8),
    "decimal": lambda number: decimal.Decimal(number + 1) * decimal.Decimal("0.0125"),
    "bool": lambda number: number % 2 == 1,
}
COMPARED = ["duckdb", "polars", "sqlite"]
OFFSET = 1e9
# Taking a covariate or a paired reference out of a few units can shrink their spread 100-fold. The
# fourth powers, which shape the ends, then lose the fourth power of that besides the scan's share.
AFTER_SUBTRACTING = np.finfo(float).eps * _MOST_LOSS_WITH_COVARIATE**2 * 100**4
VALUES = {
    "skewed": lambda rng, arm: rng.lognormal(size=len(arm)),
    "signed": lambda rng, arm: rng.normal(size=len(arm)),
    "whole": lambda rng, arm: rng.geometric(0.3, len(arm)),
    "flag": lambda rng, arm: rng.random(len(arm)) < 0.4,
    "a constant group": lambda rng, arm: np.where(arm == 0, 0.1, rng.lognormal(size=len(arm))),
    "offset": lambda rng, arm: OFFSET + rng.lognormal(size=len(arm)),
    "huge": lambda rng, arm: 1e300 * rng.lognormal(size=len(arm)),
    "tiny": lambda rng, arm: 1e-200 * rng.lognormal(size=len(arm)),
    "an infinity": lambda rng, arm: np.where(
        np.arange(len(arm)) == 1, np.inf, rng.random(len(arm))
    ),
}
UNUSED = ["note", 1.5, b"\xff", datetime.date(2024, 1, 1)]
METHODS = ["calibrated", "moderated", "t", "hall", "signflip"]


@st.composite
def cases(draw):
    """A table, a call and its options."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows, gaps = draw(st.sampled_from([60, 25, 7, 1])), draw(st.sampled_from([0.1, 0]))
    name = dict(zip(ROLES, draw(st.permutations(NAMES)), strict=False))
    call = draw(st.sampled_from([rc.difference, rc.lift, rc.experiment, rc.interval, rc.test]))
    compares = call not in (rc.interval, rc.test)
    unit_option = draw(st.sampled_from([None, "cluster", *["paired"] * compares]))
    unit = rng.integers(0, 1 + rows // 3, rows)
    arm = unit % 3 if unit_option == "cluster" else rng.integers(0, 3, rows)

    def gappy(values):
        values = pa.array(values)
        if pa.types.is_floating(values.type):
            values = pa.array(np.where(rng.random(rows) < gaps / 2, np.nan, values))
        return values.take(pa.array(np.arange(rows), mask=rng.random(rows) < gaps / 2))

    def key(numbers, kinds=tuple(KEYS)):
        return gappy(list(map(KEYS[draw(st.sampled_from(kinds))], numbers.tolist())))

    kinds = [draw(st.sampled_from(list(VALUES))) for _ in "xy"]
    columns = {
        "arm": key(arm),
        "segment": key(unit // 3 % 2),
        "unit": key(unit, [kind for kind in KEYS if kind != "bool"]),
        "x": gappy(VALUES[kinds[0]](rng, arm)),
        "y": gappy(VALUES[kinds[1]](rng, arm)),
        "per": gappy(rng.poisson(2, rows) * rng.uniform(0.5, 2, rows)),
        "weights": gappy(rng.poisson(2, rows) * rng.uniform(0.5, 2, rows)),
        "counts": gappy(rng.integers(0, 4, rows)),
        "covariate": gappy(rng.lognormal(size=rows)),
        "unused": pa.array([draw(st.sampled_from(UNUSED))] * rows),
    }
    table = pa.table({name[role]: columns[role] for role in draw(st.permutations(ROLES))})

    allowed = ["per", "counts"]
    if unit_option != "paired":
        allowed += ["weights", *["covariate"] * compares]
    options = {role: name[role] for role in draw(st.sets(st.sampled_from(allowed), max_size=2))}
    options |= {"columns": [name["x"], name["y"]][: draw(st.integers(1, 2))]}
    if "per" not in options and draw(st.booleans()):
        options["columns"] += [name["per"], rc.Metric(name["x"], per=name["per"])]
    options |= {"method": draw(st.sampled_from(METHODS)), "skipna": draw(st.integers(0, 5)) < 5}
    options |= {unit_option: name["unit"]} if unit_option else {}
    if compares:
        options["by"] = name["arm"]
        options |= {"within": name["segment"]} if draw(st.booleans()) else {}
        arms = [key for key in columns["arm"].to_pylist() if not pd.isna(key)]
        options |= {"reference": arms[0]} if arms and draw(st.booleans()) else {}
    else:
        options["by"] = draw(st.sampled_from([name["arm"], [name["segment"], name["arm"]], None]))
    options |= {"popmean": 1.0} if call is rc.test else {}
    return table, call, options, "offset" in kinds


def outcome(call, data, options):
    """The table, or the error's text; and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rc.RandCIWarning)
        try:
            result = call(data, rng=1, **options)
        except ValueError as error:
            result = str(error)
    return result, {
        str(one.message) for one in caught if issubclass(one.category, rc.RandCIWarning)
    }


def in_pandas(table):
    return table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)


def assert_agree(found, expected, tolerance, shape_tolerance):
    assert list(found.index) == list(expected.index)
    assert found.index.names == expected.index.names
    assert list(found["status"]) == list(expected["status"])
    for label in expected.columns.drop("status"):
        got, wanted = found[label].to_numpy(float), expected[label].to_numpy(float)
        if label == "statistic":  # Far out, it magnifies a skewness that is only rounding.
            got, wanted = np.arctan(got), np.arctan(wanted)
        # A figure that cancels to nearly 0 is as exact as the others of its column.
        size = 1 if label == "pvalue" else np.abs(wanted[np.isfinite(wanted)]).max(initial=0)
        allowed = shape_tolerance if label.endswith(("low", "high", "pvalue")) else tolerance
        assert_allclose(got, wanted, allowed, allowed * size, err_msg=label)


@settings(max_examples=20, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(case=cases())
def test_every_engine_gives_what_pandas_gives(start_engine, case):
    table, call, options, has_offset = case
    expected, expected_warnings = outcome(call, in_pandas(table), options)
    # Values near the offset are rounded at its spacing, and a small group magnifies that.
    tolerance = 1000 * np.spacing(OFFSET) if has_offset else 1e-8
    subtracts = "covariate" in options or ("paired" in options and call is not rc.difference)
    shape_tolerance = max(tolerance, AFTER_SUBTRACTING * subtracts)
    for engine in COMPARED:
        if engine == "polars" and options["method"] == "signflip":  # A LazyFrame refuses it.
            continue
        found, warned = outcome(call, start_engine(engine)(table), options)
        assert isinstance(found, str) == isinstance(expected, str), (engine, found, expected)
        if isinstance(expected, str):
            assert found == expected, engine
        else:
            assert_agree(found, expected, tolerance, shape_tolerance)
        assert warned == expected_warnings, engine
