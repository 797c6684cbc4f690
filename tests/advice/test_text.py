"""Numbers left as text: the code in the message is run as it stands."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pandas_randci as rc
from tests.advice.following import ROW, X, has_mean, read, results_of_code_in, says, works

DTYPES = [object, "string", "category", pd.ArrowDtype(pa.string())]


def converted(column):
    with says("has no mean") as caught:
        rc.interval(column)
    return results_of_code_in(caught.value, column)


def means_after_advice(column):
    return [rc.interval(fixed, method="t")["mean"].item() for fixed in converted(column)]


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
@pytest.mark.parametrize(
    ("cells", "means"),
    [
        (["1", "2.5", "1e1", None], [4.5]),
        (["-", "1,200", "45", "30"], [425, 25.4]),
        (["n.a.", "#DIV/0!", "", " ", "1", "3"], [2]),
        ([" $1,200.00 ", " $45.00 ", " $-   ", "30"], [425]),
        (["1.299,99", "0,01"], [650]),
        (["1.200 €", "45 €"], [23.1, 622.5]),
        (["0,125", "1,125"], [0.625]),
        (["1\u202f200,5", "1\xa0000", "2,5"], [2203 / 3]),
        (["1'200.5", "'9.5"], [605]),
        (["12,34,567", "1"], [617284]),
        (["kr. 1.200,50", "kr. 9,50"], [605]),
        (["$1", "$7", "($3.5)", "+$9.5"], [3.5]),
        (["1", "7", "3.5-", "9.5"], [3.5]),
        (["1", "7", "−3.5", "9.5"], [3.5]),
        (["１", "７．５", "2", "9.5"], [5]),
        (["10%", "12.5 %", "?"], [11.25]),
        (["12 kg", "3kg"], [7.5]),
    ],
    ids=lambda given: given[0] if isinstance(given[0], str) else "",
)
def test_the_advice_gives_the_mean_of_what_is_written(cells, means, dtype):
    assert means_after_advice(pd.Series(cells, dtype=dtype)) == pytest.approx(means)


def test_telling_the_reader_of_a_decimal_comma():
    text = pd.DataFrame({"x": X}).to_csv(index=False, decimal=",")
    with says("read the file with decimal=','"):
        rc.interval(read(text), "x")
    has_mean(read(text, decimal=","), "x")


def test_numbers_among_the_texts_are_kept():
    assert means_after_advice(pd.Series([1.234, "1,200", 45, "-"])) == pytest.approx([1246.234 / 3])


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (["00:01:23", "25:00:01", "-"], [45042]),
        (["1 days 00:00:00", "0:00:02.5"], [43201.25]),
        (["1:30", "75:30"], [2310, 2310 * 60]),
    ],
)
def test_durations(cells, seconds, dtype):
    means = means_after_advice(pd.Series(cells, dtype=dtype))
    assert [mean.total_seconds() for mean in means] == seconds


def test_durations_that_a_spreadsheet_gave_as_times_of_day():
    column = pd.Series([datetime.time(0, 1, 23), datetime.time(0, 0, 37)])
    assert means_after_advice(column) == [pd.Timedelta(minutes=1)]


@pytest.mark.parametrize(
    "cells",
    [
        ["<5", "7", "9"],
        ["1.2k", "300"],
        ["50%", "0.4"],
        ["$5", "€5"],
        ["1,5", "1.5"],
        ["10-20", "30"],
        ["1 2", "3"],
        ["5 (2)", "3"],
        ["01.02.2024", "02.02.2024"],
        ["2024-01-02", "2024-01-03"],
    ],
    ids=" ".join,
)
def test_no_code_is_offered_where_it_would_change_a_number(cells):
    with says("no one rule makes numbers of it all") as caught:
        rc.interval(pd.Series(cells))
    assert "`" not in str(caught.value)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    cents=st.lists(st.integers(-(10**9), 10**9), min_size=2, max_size=5),
    thousands_and_decimal=st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", ",")]),
    form=st.sampled_from(["{}", "${}", " {} €", "USD {}"]),
    negative=st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
)
def test_any_way_to_write_money(cents, thousands_and_decimal, form, negative):
    marks = dict(zip(map(ord, ",."), thousands_and_decimal, strict=True))
    texts = [form.format(f"{abs(amount) / 100:,.2f}".translate(marks)) for amount in cents]
    cells = [negative.format(t) if c < 0 else t for c, t in zip(cents, texts, strict=True)]
    (numbers,) = converted(pd.Series([*cells, "n/a"]))
    assert list(numbers.dropna()) == pytest.approx(np.array(cents) / 100)


def test_a_skipped_column_gets_the_same_advice():
    frame = pd.DataFrame({"n": [1, 2, 4], "cost": ["$1,200.50", "$9.50", "-"]})
    with says("Skipped 1 text column.*'cost'.*counts '-' as missing") as caught:
        rc.interval(frame)
    has_mean(*results_of_code_in(caught.value, frame["cost"]), mean=605, method="t")


def test_a_column_of_answers():
    answers = pd.Series(["yes", "no", "no", None] * 10)
    assert means_after_advice(answers) == pytest.approx([1 / 3])
    works(rc.interval(X, by=answers, method="t"))


def test_text_outside_pandas():
    table = pa.table({"x": ["1.299,99", "0,01"]})
    frame, relation = pl.from_arrow(table), duckdb.connect().from_arrow(table)
    steps = pl.col("x").str.replace_all(".", "", literal=True).str.replace_all(",", ".")
    for data, fixed in [
        (frame, frame.select(steps.cast(pl.Float64))),
        (frame.lazy(), frame.lazy().select(steps.cast(pl.Float64))),
        (relation, relation.select("replace(replace(x, '.', ''), ',', '.')::DOUBLE as x")),
    ]:
        with says(r"replace\('\.', ''\).str.replace\(',', '\.'\).*same steps and cast"):
            rc.interval(data, "x", method="t")
        has_mean(fixed, method="t", mean=650)


def test_a_survey_with_labels_on_some_values_or_all(tmp_path):
    path, hours, rating = (
        tmp_path / "survey.dta",
        np.int16([*ROW, 99, 99]),
        np.int16([1, 2, 5] * 14),
    )
    labels = {"hours": {99: "refused"}, "rating": {1: "poor", 2: "fair", 5: "good"}}
    survey = pd.DataFrame({"hours": hours, "rating": rating, "age": hours + 20})
    survey.to_stata(path, write_index=False, value_labels=labels)
    frame = pd.read_stata(path)
    for column in (None, "hours", "rating"):
        with says("convert_categoricals=False"):
            rc.interval(frame, column)
    has_mean(pd.read_stata(path, convert_categoricals=False), mean=survey.mean())
    assert means_after_advice(frame["hours"]) == [ROW.mean()]


def test_a_column_of_many_words_among_numbers():
    column = pd.Series([f"{letter} or so" for letter in "abcdefghijklmnopqrst"] + ["1.5"] * 20)
    with says("no one rule makes numbers of it all.*plain number.*pass it as by="):
        rc.interval(column)
    has_mean(column.mask(ROW < 20, "0.5").astype(float), mean=1)
    assert rc.interval(X[20:], by=column[20:].to_numpy(), rng=1)["n"].item() == 20


def test_a_column_of_another_type():
    column = pd.Series([str(value).encode() for value in X], dtype=pd.ArrowDtype(pa.binary()))
    with says(r"convert it with \.astype\(float\); if labels, pass it as by="):
        rc.interval(column)
    has_mean(column.astype(float))
    labels = column[:2].repeat(20).reset_index(drop=True)
    assert list(rc.interval(pd.Series(X), by=labels, rng=1)["n"]) == [20, 20]
