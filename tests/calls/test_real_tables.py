"""Tables as `read_csv` and `read_excel` deliver them."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from tests.support import ends

CLEAN = pd.DataFrame(
    {"plan": ["a", "b"] * 6, "cost": np.arange(12) ** 3 + 0.5, "visits": range(12)}
)
OPTIONS = {"by": "plan", "rng": 1}


def through_csv(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv(index=False)), **options)


def through_excel(frame, **options):
    book = io.BytesIO()
    frame.to_excel(book, index=False)
    return pd.read_excel(book, **options)


readers = pytest.mark.parametrize("read", [through_csv, through_excel])


def one_cell(text):
    return lambda cost: text if cost == 8.5 else cost


@readers
@pytest.mark.parametrize(
    ("write", "advice"),
    [
        (lambda cost: str(cost).replace(".", ","), "'0,5'.*decimal=','"),
        ("{:,}".format, "'1,000.5'.*str.replace"),
        ("${}".format, r"'\$0.5'.*str.replace"),
        ("{} €".format, "'0.5 €'.*str.replace"),
        ("{}%".format, "'0.5%'.*str.replace"),
        ("({})".format, r"'\(0.5\)'.*str.replace"),
        ("−{}".format, "'−0.5'.*str.replace"),
        (one_cell("n.a."), "'n.a.' as missing"),
        (one_cell("-"), "'-' as missing"),
        (one_cell(" "), "' ' as missing"),
    ],
)
def test_numbers_left_as_text_are_never_guessed(read, write, advice):
    frame = read(CLEAN.assign(cost=CLEAN["cost"].map(write)))
    with pytest.raises(TypeError, match=f"Column 'cost'.*{advice}"):
        frame.randci.interval("cost", **OPTIONS)
    with pytest.warns(rc.RandCIWarning, match=f"look like numbers: 'cost'.*{advice}"):
        assert_frame_equal(
            frame.randci.interval(**OPTIONS), CLEAN.randci.interval("visits", **OPTIONS)
        )


@readers
def test_a_stray_na_is_missing_or_named(read):
    stray = CLEAN.assign(cost=CLEAN["cost"].map(one_cell("n/a")))
    expected = CLEAN.drop(2).randci.interval("cost", **OPTIONS)
    assert_frame_equal(read(stray).randci.interval("cost", **OPTIONS), expected)
    with pytest.raises(TypeError, match=r"'n/a' as missing"):
        read(stray, keep_default_na=False).randci.interval("cost")


@readers
def test_a_column_that_is_mostly_markers_still_warns(read):
    frame = read(CLEAN.assign(cost=["-"] * 9 + [1.5, 2.5, 4]))
    with pytest.warns(rc.RandCIWarning, match="look like numbers: 'cost'"):
        frame.randci.interval()


@readers
def test_blank_rows_and_columns(read):
    spaced = read(CLEAN.reindex([0, 1, -1, *range(2, 12), -2]).assign(empty=None))
    with pytest.warns(rc.RandCIWarning, match="2 too_few"):
        table = spaced.randci.interval(**OPTIONS)
    assert_allclose(ends(table.dropna()), ends(CLEAN.randci.interval(**OPTIONS)))


@readers
def test_a_header_alone_gives_an_empty_table(read):
    with pytest.warns(rc.RandCIWarning, match="The data has no rows"):
        assert read(CLEAN[:0]).randci.interval(**OPTIONS).empty


def test_labels_and_dates_are_skipped_quietly():
    frame = CLEAN.assign(day="01.02.2024", iso="2024-02-01", code="A17")
    assert list(frame.randci.interval().index) == ["cost", "visits"]


@pytest.mark.parametrize(
    "names",
    [
        [2023, 2024, 2025.5],
        [pd.Timestamp("2024"), True, None],
        ["tarif é", "費用", "{count} $x$"],
        ["column", "n", "mean"],
        ["n", "low", "column"],
        ["method", "status", "high"],
    ],
    ids=str,
)
def test_any_column_names(names):
    frame = CLEAN.set_axis(pd.Index(names, dtype=object), axis=1)
    for call, options in {
        rc.interval: {},
        rc.test: {"popmean": 1},
        rc.difference: {"reference": "a"},
        rc.compare: {"methods": ["t", "signflip"]},
        lambda *args, **named: rc.region(*args, **named).to_frame(): {},
    }.items():
        found = call(frame, names[1:], by=names[0], rng=1, **options)
        expected = call(CLEAN, **OPTIONS, **options)
        assert found.index[0][1] == names[1]
        assert_frame_equal(found.reset_index(drop=True), expected.reset_index(drop=True))


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (CLEAN.to_csv(index=False, sep=";"), "wrong separator"),
        ("Claims,,\n" + CLEAN.to_csv(index=False), "skiprows"),
        (CLEAN.to_csv(index=False).replace("cost", " cost"), "Did you mean ' cost'"),
    ],
)
def test_a_misread_header_is_explained(text, hint):
    with pytest.raises(KeyError, match=hint):
        pd.read_csv(io.StringIO(text)).randci.interval("cost")
