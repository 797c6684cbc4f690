"""Time and the process's own peak memory (Linux) when one side of the job grows tenfold.

A ratio of 10 means that the time grows in step with the job. Writes 1 GB of files.
"""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.measuring import print_setting, run_fresh

METHODS = ("calibrated", "signflip")
ROWS_PER_GROUP = 1_000_000

# The first call loads the kernels, and is not timed.
MEASURE = """
import pathlib, re, pyarrow.dataset as ds, pandas_randci as rc
from benchmarks.measuring import best_times
def call():
    return rc.interval(ds.dataset({folder!r}), by="key", method={method!r}, rng=1)
call()
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]
print([*best_times(call, rounds=2), int(peak) * 1024 / 1e6])
"""


def skewed(rows: int) -> np.ndarray:
    return np.random.default_rng(0).lognormal(size=rows)


def text_keys(first: int, count: int, rows_each: int) -> pa.Array:
    return pa.array(np.tile(np.arange(first, first + count), rows_each)).cast(pa.string())


def write_files(folder: Path, files: int) -> None:
    for number in range(files):
        table = pa.table({"key": text_keys(200 * number, 200, 10), "x": skewed(2000)})
        pq.write_table(table, folder / f"part-{number:04}.parquet")


def write_keys(folder: Path, keys: int, rows_each: int = 10) -> None:
    table = pa.table({"key": text_keys(0, keys, rows_each), "x": skewed(rows_each * keys)})
    pq.write_table(table, folder / "whole.parquet")


def write_keys_in_fixed_rows(folder: Path, keys: int) -> None:
    write_keys(folder, keys, 10_000_000 // keys)


def write_columns(folder: Path, columns: int) -> None:
    values = {f"x{at}": own for at, own in enumerate(skewed(1000 * columns).reshape(columns, -1))}
    pq.write_table(pa.table({"key": np.arange(1000) % 10, **values}), folder / "whole.parquet")


def write_rows(folder: Path, rows: int) -> None:
    table = pa.table({"key": np.arange(ROWS_PER_GROUP) % 10_000, "x": skewed(ROWS_PER_GROUP)})
    with pq.ParquetWriter(folder / "whole.parquet", table.schema) as writer:
        for _ in range(rows // ROWS_PER_GROUP):
            writer.write_table(table)


Writer = Callable[[Path, int], None]
JOBS: dict[str, tuple[Writer, int]] = {
    "files, each with 200 new text keys": (write_files, 100),
    "text keys in 10,000,000 rows": (write_keys_in_fixed_rows, 10_000),
    # The larger job has every key once in each of its batches.
    "text keys, each with 10 rows": (write_keys, 100_000),
    "columns of 1,000 rows": (write_columns, 500),
    "rows in one file": (write_rows, 10_000_000),
}


def measure(write: Writer, size: int) -> list[list[float]]:
    """Seconds and megabytes for each method, each in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder), size)
        codes = (MEASURE.format(folder=folder, method=method) for method in METHODS)
        return [json.loads(run_fresh(code)) for code in codes]


def main() -> None:
    print_setting()
    for name, (write, size) in JOBS.items():
        print(f"{size:,} and {10 * size:,} {name}")
        both = zip(METHODS, measure(write, size), measure(write, 10 * size), strict=True)
        for method, (time, peak), (long_time, high_peak) in both:
            print(
                f"  {method:<10} time {long_time / time:4.1f} x ({time:.2f} s, {long_time:.2f} s); "
                f"peak {high_peak / peak:4.1f} x ({peak:.0f} MB, {high_peak:.0f} MB)",
                flush=True,
            )


if __name__ == "__main__":
    main()
