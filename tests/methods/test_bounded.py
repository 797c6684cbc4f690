"""`bounded` through the public calls. test_gaffke.py checks the accuracy of its solver."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pandas_randci as rc
from tests.containers import BATCHED, IN_MEMORY
from tests.support import ALTERNATIVES, EXAMPLE, ends, share_tolerance, shop

RATE = {"method": "bounded", "bounds": (0, 1)}
SCORE = {"method": "bounded", "bounds": (0, 100)}


def clopper_pearson(k, n, level=0.95, alternative="two-sided"):
    return tuple(stats.binomtest(k, n, alternative=alternative).proportion_ci(level))


def test_known_interval():
    assert_allclose(ends(rc.interval(EXAMPLE, **SCORE)), [[3.158, 38.21]], rtol=1e-3)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("simultaneous", [False, True])
@pytest.mark.parametrize("source", IN_MEMORY)
def test_rates_get_clopper_and_pearsons_interval(source, simultaneous, alternative):
    groups = [(0, 1), (1, 1), (0, 20), (3, 20), (20, 20), (7, 2000)]
    rows = pd.DataFrame(
        [(key, row < k) for key, (k, n) in enumerate(groups) for row in range(n)],
        columns=["key", "converted"],
    )
    options = {"alternative": alternative, "simultaneous": simultaneous, **RATE}
    table = rc.interval(IN_MEMORY[source](rows, None), "converted", by="key", **options)
    level = 0.95 ** (1 / len(groups)) if simultaneous else 0.95
    expected = [clopper_pearson(k, n, level, alternative) for k, n in groups]
    assert_allclose(ends(table), expected, atol=1e-7)
    assert set(table["status"]) == {"ok"}


def test_an_open_side_gives_an_infinite_end():
    with pytest.warns(rc.RandCIWarning, match="1 unbounded"):
        table = rc.interval(EXAMPLE, method="bounded", bounds=(0, None))
    assert_allclose(ends(table), [[ends(rc.interval(EXAMPLE, **SCORE))[0, 0], np.inf]])


def test_neither_the_seed_nor_the_order_of_the_rows_matters():
    rows = shop()
    first, second = (
        rc.interval(ordered, "revenue", by="arm", rng=seed, **SCORE)
        for seed, ordered in enumerate([rows, rows[::-1]])
    )
    assert_frame_equal(first, second, rtol=1e-9)


def test_each_column_has_its_own_bounds():
    rows = pd.DataFrame({"score": EXAMPLE, "passed": EXAMPLE > 4})
    table = rc.interval(rows, method="bounded", bounds={"passed": (0, 1), "score": (0, 100)})
    assert_allclose(ends(table), [ends(rc.interval(EXAMPLE, **SCORE))[0], clopper_pearson(5, 10)])


def test_an_empty_group_spares_the_others():
    values = pd.Series([np.nan, 1, np.nan, 0, 0])
    with pytest.warns(rc.RandCIWarning, match="1 too_few"):
        table = rc.interval(values, by=list("abbbb"), **RATE)
    assert_allclose(ends(table), [(np.nan, np.nan), clopper_pearson(1, 3)])


def test_errorbar_and_compare_give_the_interval():
    x, expected = pd.Series([0.0] * 17 + [1.0] * 3), clopper_pearson(3, 20)
    assert_allclose(rc.errorbar(**RATE)(x), expected)
    assert_allclose(ends(rc.compare(x, methods=["bounded", "t"], bounds=(0, 1)))[0], expected)


def test_coverage_gives_the_chances_of_a_law_with_two_values():
    n, chance, replications = 30, 0.2, 4000
    low, high = np.transpose([clopper_pearson(k, n, 0.8) for k in range(n + 1)])
    chances = stats.binom.pmf(np.arange(n + 1), n, chance)
    exact = chances @ np.transpose([low > chance, high < chance])
    options = {"n": n, "replications": replications, "confidence_level": 0.8, "rng": 0}
    table = rc.coverage(stats.bernoulli(chance), methods="bounded", bounds=(0, 1), **options)
    found = table[["miss_low", "miss_high"]].iloc[0]
    assert (abs(found - exact) < share_tolerance(exact, replications)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.interval(EXAMPLE, method="bounded"), "needs the range of the values"),
        (lambda: rc.compare(EXAMPLE, methods=["bounded"]), "needs the range of the values"),
        (lambda: rc.coverage(EXAMPLE, methods=["bounded"]), "needs the range of the values"),
        (lambda: rc.errorbar(method="bounded"), "needs the range of the values"),
        (lambda: rc.interval(pd.DataFrame({"x": [0, 1.25]}), **RATE), "1.25 in column 'x'"),
        (lambda: rc.interval([0, -np.inf], **RATE), "value of -inf"),
        (lambda: rc.test(EXAMPLE, popmean=1, method="bounded"), "'bounded' has no test"),
        (lambda: rc.lift(EXAMPLE, by=EXAMPLE > 4, method="bounded"), "'bounded' has no lift"),
        (lambda: rc.region(EXAMPLE, method="bounded"), "simultaneous=True"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("source", ["parquet", "dask"])
def test_data_out_of_memory_is_refused(source, tmp_path):
    with pytest.raises(ValueError, match=r"'bounded'.*in memory"):
        rc.interval(BATCHED[source](shop(), tmp_path), "revenue", **SCORE)
