"""Timing and memory, always of ours and a peer in the same run."""

import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from importlib.metadata import version

Call = Callable[[], object]


def print_setting() -> None:
    versions = (
        f"{name} {version(name)}"
        for name in ("pandas", "numpy", "scipy", "pyarrow", "numba", "polars", "duckdb")
    )
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}, {', '.join(versions)}")


def best_times(*calls: Call, rounds: int = 5) -> list[float]:
    """The calls take turns, so that a busy spell of the machine hits them alike."""
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for at, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def peak_bytes(call: Call) -> int:
    """NumPy's arrays and pandas' hash tables both report to tracemalloc."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run_fresh(code: str, **environment: str) -> str:
    """What `code` prints in a new interpreter."""
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env={**os.environ, **environment}, text=True)
