"""`crosscheck` with ratios, weights and clusters, on the data of R's survey package."""

import numpy as np
import pandas as pd
import pytest

import r_bridge
from pandas_randci.methods import calibrated
from pandas_randci.summing import scans
from r_bridge._crosscheck import survey

from .checking import distort, from_r

pytestmark = pytest.mark.r


def schools(name):
    columns = ("api00", "api.stu", "enroll", "pw", "dnum", "stype")
    from_r('api <- new.env(); data("api", package = "survey", envir = api)')
    return pd.DataFrame({own: from_r(f"as.double(api${name}${own})") for own in columns})


def failed(table):
    return table.loc[table["verdict"] == "fail", "quantity"].tolist()


@pytest.mark.parametrize("name", ["apiclus1", "apistrat"])
@pytest.mark.parametrize("by", [None, "stype"])
@pytest.mark.parametrize(
    "options",
    [
        {"weights": "pw"},
        {"per": "enroll"},
        {"cluster": "dnum"},
        {"per": "enroll", "weights": "pw", "cluster": "dnum"},
    ],
    ids="+".join,
)
def test_it_agrees_with_survey(name, by, options):
    table = r_bridge.crosscheck(schools(name), ["api00", "api.stu"], by=by, **options)
    assert table["quantity"].tolist() == ["estimate", "std_error", "low", "high"] * (6 if by else 2)
    assert table["against"].iloc[0] == ("svyratio" if "per" in options else "svymean")
    assert (table["verdict"] == "pass").all()
    # The ends use fourth powers, which a single scan may round that much more coarsely.
    is_end = table["quantity"].isin(["low", "high"])
    allowed = np.where(is_end, scans._MOST_LOSS**2 * np.finfo(float).eps, 1e-11)
    np.testing.assert_array_less((table["ours"] / table["r"] - 1).abs(), allowed)


@pytest.mark.parametrize(
    ("wrong", "quantity"),
    [("mean", "estimate"), ("std", "std_error"), ("low", "low"), ("high", "high")],
)
@pytest.mark.parametrize("factor", [1 + 1e-7, np.nan])
def test_it_fails_on_the_one_figure_that_is_wrong(monkeypatch, wrong, quantity, factor):
    def nudge(table, method):
        table[wrong] *= factor

    distort(monkeypatch, nudge)
    table = r_bridge.crosscheck(schools("apiclus1"), "api00", weights="pw", cluster="dnum")
    assert failed(table) == [quantity]
    assert not table.attrs["passed"]


def test_it_fails_when_the_core_leaves_out_the_coupling(monkeypatch):
    bend = calibrated._shape_bend
    monkeypatch.setattr(calibrated, "_shape_bend", lambda k, heavy, _, n: bend(k, heavy, 0.0, n))
    table = r_bridge.crosscheck(schools("apiclus1"), "api.stu", per="enroll", cluster="dnum")
    assert failed(table) == ["low", "high"]


def test_it_agrees_on_gaps_and_awkward_values_and_passes_over_bad_groups():
    rng = np.random.default_rng(0)
    skewed = rng.lognormal(size=60)
    frame = pd.DataFrame(
        {
            "key": np.repeat(["fine", "four", "lone", "same", "void"], [44, 4, 4, 4, 4]),
            "w": rng.uniform(1, 3, 60),
            "user": np.r_[np.arange(44) // 2, 1:5, [1] * 4, 1:9].astype(float),
            "offset": 1e9 + skewed,
            "huge": 1e150 * skewed,
            "wait": pd.to_timedelta(skewed, "h"),
        }
    )
    frame.loc[[0, 1], "w"], frame.loc[2, "w"], frame.loc[4, "user"] = 0, np.nan, np.nan
    frame.loc[6, "huge"], frame.loc[56:, "w"] = np.nan, 0
    frame.iloc[52:56, 3:] = frame.iloc[[52] * 4, 3:]
    table = r_bridge.crosscheck(frame, by="key", weights="w", cluster="user")
    verdicts = table.groupby("key")["verdict"].agg(lambda own: " ".join(set(own)))
    assert verdicts.tolist() == ["pass", "pass", "no_result", "no_result", "no_result"]
    assert table.loc["lone", "note"].str.contains("too_few").all()


def test_only_these_options_need_survey(monkeypatch):
    monkeypatch.setattr(survey, "_PACKAGE", "notInstalled")
    with pytest.raises(ImportError, match=r'install.packages\("survey"\)'):
        r_bridge.crosscheck([1, 2, 4, 9], weights=[1, 2, 1, 2])
    assert r_bridge.crosscheck([1, 2, 4, 9], replications=0, rng=1).attrs["passed"]
