"""Parquet and Dask, beside PyArrow's and Dask's own grouped moments. Writes 2.2 GB of files."""

import inspect
import tempfile
from functools import partial
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from pyarrow import acero

import pandas_randci as rc
from benchmarks.measuring import best_times, print_setting, run_fresh

METHODS = ("calibrated", "signflip")
GROUPS = 10_000
FILE_ROWS = [1_000_000, 9_000_000] + [10_000_000] * 9


def write_files(folder: Path) -> list[str]:
    rng, paths = np.random.default_rng(0), []
    for number, rows in enumerate(FILE_ROWS):
        paths.append(str(folder / f"part-{number:02}.parquet"))
        table = pa.table({"key": rng.integers(0, GROUPS, rows), "x": rng.lognormal(size=rows)})
        pq.write_table(table, paths[-1])
    return paths


def arrow_moments(paths: list[str]) -> pa.Table:
    """PyArrow's streaming plan, which like ours never holds all the rows."""
    wanted = [("x", f"hash_{name}", None, name) for name in ("mean", "variance")]
    steps = [
        acero.Declaration("scan", acero.ScanNodeOptions(ds.dataset(paths))),
        acero.Declaration("aggregate", acero.AggregateNodeOptions(wanted, keys=["key"])),
    ]
    return acero.Declaration.from_sequence(steps).to_table()


def ours(paths: list[str], method: str) -> object:
    return rc.interval(ds.dataset(paths), "x", by="key", method=method, rng=1)


def peak_megabytes(paths: list[str], method: str | None) -> float:
    """The resident peak of a process that imports only what the call needs (Linux)."""
    function = arrow_moments if method is None else ours
    code = f"""
import re, pathlib, pyarrow as pa, pyarrow.dataset as ds
{"from pyarrow import acero" if method is None else "import pandas_randci as rc"}
{inspect.getsource(function)}
{function.__name__}(*{[paths] if method is None else [paths, method]!r})
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
    return int(run_fresh(code)) * 1024 / 1e6


def join_files(paths: list[str], path: str) -> None:
    with pq.ParquetWriter(path, pq.read_schema(paths[0])) as writer:
        for own in paths:
            writer.write_table(pq.read_table(own))


def main() -> None:
    print_setting()
    with tempfile.TemporaryDirectory() as folder:
        paths, whole = write_files(Path(folder)), f"{folder}/whole.parquet"
        join_files(paths, whole)
        for some in (paths[:1], paths[:2], paths, [whole]):
            calls = [partial(ours, some, method) for method in METHODS]
            theirs, *own = best_times(partial(arrow_moments, some), *calls, rounds=3)
            found = (
                f"{method} {time / theirs:.2f} x, {peak_megabytes(some, method):.0f} MB"
                for method, time in zip(METHODS, own, strict=True)
            )
            print(
                f"Parquet, {ds.dataset(some).count_rows():>11,} rows in {len(some):>2} file(s): "
                f"PyArrow {theirs:.2f} s, {peak_megabytes(some, None):.0f} MB; {'; '.join(found)}",
                flush=True,
            )
        frame = dd.read_parquet(paths)
        theirs, *own = best_times(
            lambda: frame.groupby("key")["x"].agg(["count", "mean", "std"]).compute(),
            *(
                partial(rc.interval, frame, "x", by="key", method=method, rng=1)
                for method in METHODS
            ),
            rounds=3,
        )
        found = (
            f"{method} {time / theirs:.2f} x" for method, time in zip(METHODS, own, strict=True)
        )
        print(f"Dask threads, the same rows: Dask {theirs:.2f} s; {'; '.join(found)}")


if __name__ == "__main__":
    main()
