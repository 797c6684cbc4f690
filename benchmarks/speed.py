"""Speed and memory in memory, as ratios to pandas and SciPy. Name sections to run only those."""

import sys
import tempfile
import warnings
from functools import partial

import numpy as np
import pandas as pd
import tea_tasting
from scipy import stats

import pandas_randci as rc
from benchmarks.measuring import best_times, peak_bytes, print_setting, run_fresh

ROWS = 10_000_000


def grouped_frame(rows: int, groups: int, keys: str = "integer", columns: int = 1) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    codes = rng.integers(0, groups, rows)
    frame = pd.DataFrame({f"x{at}": rng.lognormal(size=rows) for at in range(columns)})
    if keys == "integer":
        return frame.assign(key=codes)
    if keys == "sparse integer":
        return frame.assign(key=rng.integers(0, 2**62, groups)[codes])
    named = pd.Categorical.from_codes(codes, [f"customer {at}" for at in range(groups)])
    return frame.assign(key=named.astype("str"))


def pandas_agg(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.groupby("key", observed=True).agg(["count", "mean", "std"])


def ours(frame: pd.DataFrame, method: str = "signflip") -> pd.DataFrame:
    return frame.groupby("key", observed=True).randci.interval(method=method, rng=1)


def groups() -> None:
    """10 million rows, integer keys: time and peak memory over groupby.agg's."""
    for count in (100, 100_000, 1_000_000):
        frame = grouped_frame(ROWS, count)
        peer, default = partial(pandas_agg, frame), partial(ours, frame)
        theirs, signflip, multinomial = best_times(
            peer, default, partial(ours, frame, "multinomial")
        )
        peer_peak, peak = peak_bytes(peer), peak_bytes(default)
        print(
            f"{count:>9,} groups: pandas {theirs:.2f} s, signflip {signflip / theirs:.2f} x, "
            f"multinomial {multinomial / theirs:.2f} x; memory {peak / peer_peak:.2f} x "
            f"({peak / 1e6:.0f} MB)"
        )


def columns() -> None:
    """2 million rows, 20 columns: the default's time over groupby.agg's."""
    for kind in ("integer", "sparse integer", "string"):
        ratios = []
        for count in (100, 100_000):
            frame = grouped_frame(ROWS // 5, count, kind, 20)
            theirs, own = best_times(partial(pandas_agg, frame), partial(ours, frame), rounds=3)
            ratios.append(f"{count:,} groups {own / theirs:.2f} x")
        print(f"{kind:<14} keys: {', '.join(ratios)}")


def bootstrap() -> None:
    """One Series: how many times faster than scipy.stats.bootstrap with its defaults."""
    for n in (1000, 10_000):
        values = pd.Series(np.random.default_rng(0).lognormal(size=n))
        (theirs,) = best_times(partial(stats.bootstrap, (values.to_numpy(),), np.mean))
        factors = []
        for method in ("signflip", "calibrated", "bca", "bootstrap-t", "percentile"):
            (own,) = best_times(partial(rc.interval, values, method=method), rounds=20)
            factors.append(f"{method} {theirs / own:.0f} x")
        print(f"n = {n:>6,}: SciPy {theirs:.3f} s; {', '.join(factors)}")
    peer_peak = peak_bytes(partial(stats.bootstrap, (values.to_numpy(),), np.mean))
    peak = peak_bytes(partial(rc.interval, values, method="bca"))
    print(f"memory at n = {n:,}: SciPy {peer_peak / 1e6:.0f} MB, bca {peak / 1e6:.1f} MB")


def regions() -> None:
    """1 million rows, 3 columns, 10,000 groups: time over groupby.cov's."""
    frame = grouped_frame(1_000_000, 10_000, columns=3)
    shapes = ("rectangle", "parallelepiped", "ellipsoid")
    calls = [partial(rc.region, frame, by="key", shape=shape) for shape in shapes]
    theirs, *own = best_times(lambda: frame.groupby("key").cov(), *calls, rounds=3)
    ratios = (f"{shape} {time / theirs:.2f} x" for shape, time in zip(shapes, own, strict=True))
    print(f"pandas {theirs:.2f} s; {', '.join(ratios)}")


def pvalues() -> None:
    """1 million rows, 10,000 groups: time over groupby.agg's."""
    frame = grouped_frame(1_000_000, 10_000)
    options = {
        rc.test: {"popmean": 1.6},
        rc.difference: {"reference": 0},
        rc.lift: {"reference": 0},
    }
    for method in ("calibrated", "signflip", "t"):
        calls = [partial(call, frame, by="key", method=method, **options[call]) for call in options]
        theirs, *own = best_times(partial(pandas_agg, frame), *calls, rounds=7)
        ratios = (
            f"{c.__name__} {time / theirs:.2f} x" for c, time in zip(options, own, strict=True)
        )
        print(f"{method}: {', '.join(ratios)}")


def bounded() -> None:
    """1 million rows, 1,000 groups: time of method="bounded" over groupby.agg's."""
    frame = grouped_frame(1_000_000, 1000)
    kinds = {
        "lognormal": (frame["x0"], (0, 1000)),
        "ratings": (np.ceil(frame["x0"]).clip(1, 5), (1, 5)),
        "0 or 1": (frame["x0"] > 5, (0, 1)),
    }
    for name, (values, bounds) in kinds.items():
        own = frame.assign(x0=values.astype(float))
        call = partial(rc.interval, own, by="key", method="bounded", bounds=bounds)
        theirs, time = best_times(partial(pandas_agg, own), call)
        print(f"{name}: {time / theirs:.1f} x")


def experiment() -> None:
    """Clustered lift of a ratio, 10 million rows of 1 million users, over pandas + tea-tasting."""
    rng = np.random.default_rng(0)
    user = rng.integers(0, ROWS // 10, ROWS)
    orders = rng.poisson(1, ROWS)
    frame = pd.DataFrame(
        {
            "user": user,
            "arm": user % 2,
            "orders": orders,
            "revenue": orders * rng.lognormal(size=ROWS),
        }
    )
    analysis = tea_tasting.Experiment(
        {"value": tea_tasting.RatioOfMeans("revenue", "orders")}, "arm"
    )

    def peer() -> object:
        users = frame.groupby("user").sum()
        return analysis.analyze(users.assign(arm=np.sign(users["arm"])), control=0)

    lift = partial(rc.lift, frame, "revenue", by="arm", reference=0, per="orders", cluster="user")
    theirs, own = best_times(peer, lift)
    print(f"pandas and tea-tasting {theirs:.2f} s; lift {own / theirs:.2f} x")


def start() -> None:
    """Seconds from import to the first grouped result, after pandas is imported."""
    code = """
import time, pandas as pd
frame = pd.DataFrame({"key": ["a", "b"] * 50, "x": range(100)})
start = time.perf_counter()
import pandas_randci
frame.randci.interval(by="key")
print(time.perf_counter() - start)
"""
    with tempfile.TemporaryDirectory() as cache:
        cold, *warm = (float(run_fresh(code, NUMBA_CACHE_DIR=cache)) for _ in range(4))
    print(f"compiling {cold:.1f} s, from the cache {min(warm):.2f} s")


def main() -> None:
    warnings.simplefilter("ignore", rc.RandCIWarning)  # A million random groups include tiny ones.
    print_setting()
    for section in (groups, columns, bootstrap, regions, pvalues, bounded, experiment, start):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{section.__name__}: {section.__doc__}", flush=True)
            section()


if __name__ == "__main__":
    main()
