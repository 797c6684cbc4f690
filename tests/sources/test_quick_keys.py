"""The short cuts for many keys give what the plain way gives."""

import datetime
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from pandas_randci.engine.integer_keys import LEAST_ROWS
from pandas_randci.sources.keys import hashes


@pytest.mark.parametrize(
    "keys",
    [
        [datetime.date.min, datetime.date(1969, 12, 31), datetime.date.max],
        [b"", b"a", b"\xff\x00"],
        list(pd.period_range("1969-11", periods=3, freq="M")),
        [datetime.time(0), datetime.time(23, 59, 59, 5)],
        [uuid.UUID(int=1), uuid.UUID(int=2**100)],
        [datetime.date(2024, 1, 1), datetime.datetime(2024, 1, 1, 12)],
    ],
)
def test_keys_of_one_type_hash_together_as_they_do_alone(keys):
    alone = [hashes._hash_object(key)[0] for key in keys]
    assert_array_equal(hashes._hash_level(pd.Index(keys, dtype=object)), alone)


@pytest.mark.parametrize("names", [["c", "a", "b"], ["c", None, "a", "b"], [None]])
@pytest.mark.filterwarnings("ignore::pandas_randci.RandCIWarning")
def test_a_long_polars_categorical_gives_the_table_of_its_arrow_form(names):
    rng = np.random.default_rng(0)
    categories = pl.Series("key", ["unused", *names], dtype=pl.String).cast(pl.Categorical)
    key = categories.gather(rng.integers(1, len(categories), LEAST_ROWS))
    frame = pl.DataFrame({"key": key, "x": rng.lognormal(size=LEAST_ROWS)})
    expected = rc.interval(frame["x"], by=key, rng=1)
    found = rc.interval(frame, by="key", rng=1).droplevel("column")
    assert_frame_equal(found, expected)
    assert found["n"].to_dict() == dict(key.drop_nulls().value_counts().rows())
