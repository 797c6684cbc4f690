"""The cost of calling from R: 1 million rows in 1,000 groups, beside Python and R's ``boot``.

The target is at most 3 × the Python call plus 0.2 s. The R package is installed in a temporary
library, and reaches this Python through reticulate in a plain Rscript.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pandas_randci as rc
import r_bridge

ROWS, GROUPS, REPEATS, RESAMPLES = 1_000_000, 1_000, 9, 999

R_CODE = r"""
given <- commandArgs(TRUE)
sizes <- setNames(as.list(as.integer(given[-1])), c("rows", "repeats", "resamples", "groups"))
file <- file(given[1], "rb")
value <- readBin(file, "double", sizes$rows)
code <- readBin(file, "integer", sizes$rows)
close(file)
seconds <- function(work) system.time(work, gcFirst = FALSE)[["elapsed"]]
report <- function(name, ...) cat(name, sprintf("%.17g", c(...)), "\n")

library(randci)
report("start", seconds(randci_interval(rivers, seed = 1)))
text <- sprintf("group %d", code)
keys <- list(integer = code, factor = factor(text), character = text)
for (kind in names(keys)) {
  data <- data.frame(key = keys[[kind]], value = value)
  run <- function() randci_interval(data, "value", by = "key", seed = 1)
  report(paste0(kind, "_lows"), sort(run()$low))
  report(kind, median(replicate(sizes$repeats, seconds(run()))))
}

studentized <- function(x) {
  statistic <- function(x, i) {
    resample <- x[i]
    c(mean(resample), var(resample) / length(x))
  }
  boot::boot.ci(boot::boot(x, statistic, sizes$resamples), type = "stud")
}
report("boot", seconds(lapply(split(value, code)[seq_len(sizes$groups)], studentized)))
"""


def time_r(values: np.ndarray, codes: np.ndarray, boot_groups: int) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        package = Path(r_bridge.__file__).with_name("randci")
        install = ["R", "CMD", "INSTALL", "-l", folder, str(package)]
        subprocess.run(install, check=True, capture_output=True)
        data, script = Path(folder, "data"), Path(folder, "speed.R")
        data.write_bytes(values.tobytes() + codes.tobytes())
        script.write_text(R_CODE)
        libraries = os.pathsep.join(filter(None, [folder, os.environ.get("R_LIBS")]))
        output = subprocess.check_output(
            ["Rscript", *map(str, [script, data, ROWS, REPEATS, RESAMPLES, boot_groups])],
            env=os.environ | {"R_LIBS": libraries, "RETICULATE_PYTHON": sys.executable},
            text=True,
        )
    return {name: np.array(rest, float) for name, *rest in map(str.split, output.splitlines())}


def time_python(frame: pd.DataFrame) -> tuple[float, np.ndarray]:
    """The median seconds of a call after the first, and the sorted low ends."""
    seconds = []
    for _ in range(1 + REPEATS):
        start = time.perf_counter()
        table = rc.interval(frame, "value", by="key", rng=1)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:]), np.sort(table["low"].to_numpy())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--boot-groups",
        type=int,
        default=GROUPS,
        help="run boot on only this many groups; it is by far the slowest part",
    )
    boot_groups = min(max(parser.parse_args().boot_groups, 1), GROUPS)
    rng = np.random.default_rng(0)
    values, codes = rng.lognormal(size=ROWS), rng.integers(GROUPS, size=ROWS, dtype=np.int32)
    text = "group " + pd.Series(codes).astype(str)
    keys = {"integer": codes, "factor": text.astype("category"), "character": text}
    in_python = {
        kind: time_python(pd.DataFrame({"key": key, "value": values})) for kind, key in keys.items()
    }
    in_r = time_r(values, codes, boot_groups)

    print(f"{ROWS:,} rows in {GROUPS:,} groups; median seconds of {REPEATS} calls\n")
    print("| key | Python | R | 3 × Python + 0.2 | within | largest difference |")
    print("|---|---|---|---|---|---|")
    for kind, (python, lows) in in_python.items():
        r, target = in_r[kind].item(), 3 * python + 0.2
        gap = np.abs(in_r[f"{kind}_lows"] - lows).max()
        within = "yes" if r <= target else "no"
        print(f"| {kind} | {python:.3f} | {r:.3f} | {target:.3f} | {within} | {gap:.1g} |")
    print(f"\nThe first call of an R session, which starts Python: {in_r['start'].item():.1f} s")
    print(
        f"boot and boot.ci (studentized, {RESAMPLES} resamples) on {boot_groups:,} of the groups: "
        f"{in_r['boot'].item():.1f} s"
    )


if __name__ == "__main__":
    main()
