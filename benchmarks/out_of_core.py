"""Parquet and Dask, beside PyArrow's and Dask's own grouped moments. Writes 1.2 GB of files."""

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


def ours(paths: list[str]) -> object:
    return rc.interval(ds.dataset(paths), "x", by="key", rng=1)


def peak_megabytes(function: str, paths: list[str]) -> float:
    """The whole process's resident peak, imports included (Linux)."""
    code = f"""
import re, pathlib
from benchmarks.out_of_core import {function}
{function}({paths!r})
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
    return int(run_fresh(code)) * 1024 / 1e6


def main() -> None:
    print_setting()
    with tempfile.TemporaryDirectory() as folder:
        paths = write_files(Path(folder))
        for files in (1, 2, len(paths)):
            some, rows = paths[:files], sum(FILE_ROWS[:files])
            theirs, own = best_times(partial(arrow_moments, some), partial(ours, some), rounds=3)
            print(
                f"Parquet, {rows:>11,} rows: {own:.2f} s, {own / rows * 1e9:.0f} ns a row, "
                f"{own / theirs:.2f} x PyArrow's time; peak {peak_megabytes('ours', some):.0f} MB "
                f"(PyArrow {peak_megabytes('arrow_moments', some):.0f} MB)",
                flush=True,
            )
        frame = dd.read_parquet(paths)
        theirs, own = best_times(
            lambda: frame.groupby("key")["x"].agg(["count", "mean", "std"]).compute(),
            lambda: frame.randci.interval("x", by="key", rng=1),
            rounds=3,
        )
        print(f"Dask threads, {rows:,} rows: {own:.2f} s, {own / theirs:.2f} x Dask's time")


if __name__ == "__main__":
    main()
