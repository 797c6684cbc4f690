import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pandas_randci as rc
from pandas_randci.engine.threads import ROWS_WORTH_THREADS
from tests.support import run_python


def work(seed):
    """Calls that each use threads of their own."""
    rng, rows = np.random.default_rng(0), ROWS_WORTH_THREADS
    frame = pd.DataFrame({"k": rng.integers(0, 50, rows), "x": rng.lognormal(size=rows)})
    frame["y"] = frame["x"].mask(frame["x"] > 5)
    return pd.concat(
        [
            frame.randci.interval(by="k", rng=seed),
            frame.randci.interval("x", by="k", method="multinomial", rng=seed),
            frame[:1000].randci.interval(by="k", method=rc.Bootstrap("bca", 4999), rng=seed),
        ]
    )


@pytest.fixture(scope="module")
def expected():
    return pd.concat(map(work, range(4)))


def test_calls_from_several_threads(expected):
    with ThreadPoolExecutor(4) as pool:
        assert_frame_equal(pd.concat(pool.map(work, range(4))), expected, check_exact=True)


@pytest.mark.parametrize("threads", ["1", "7"])
def test_any_thread_count(expected, threads, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    assert_frame_equal(pd.concat(map(work, range(4))), expected, check_exact=True)


def fresh_seed(_):
    return rc.interval([1, 2, 4]).attrs["seed"]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_calls_after_a_fork(expected):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert_frame_equal(pd.concat(pool.map(work, range(4))), expected, check_exact=True)
        assert len(set(pool.map(fresh_seed, range(8), chunksize=1))) == 8


def test_first_calls_may_race():
    code = """
from concurrent.futures import ThreadPoolExecutor
import pandas_randci as rc
low = lambda _: rc.interval(range(40), by=["a", "b"] * 20, rng=1)["low"].iloc[0]
print(*set(ThreadPoolExecutor(6).map(low, range(6))))
"""
    here = rc.interval(range(40), by=["a", "b"] * 20, rng=1)["low"].iloc[0]
    assert float(run_python(code)) == here
