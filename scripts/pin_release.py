"""Record a release's promises for tests/compatibility, by running that commit's own code.

Usage: python scripts/pin_release.py COMMIT, for the newest release: an older one lacks some of the
cases. Run it once with each major version of pandas, the newest last.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TESTS = ROOT / "tests" / "compatibility"


def pin(commit: str, checkout: Path) -> None:
    folder = TESTS / "releases" / commit
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", checkout], input=archive, check=True)
    paths = {"PYTHONPATH": checkout, "R_LIBS": checkout, "RETICULATE_PYTHON": sys.executable}
    environment = os.environ | {name: str(path) for name, path in paths.items()}
    record_r = "paths <- commandArgs(TRUE); source(paths[1]); record(paths[2])"
    for command in (
        [sys.executable, TESTS / "promises.py", folder],
        ["R", "CMD", "INSTALL", "-l", checkout, checkout / "r_bridge" / "randci"],
        ["Rscript", "-e", record_r, TESTS / "promises.R", folder],
    ):
        subprocess.run(command, cwd=checkout, env=environment, check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        pin(sys.argv[1], Path(temporary))
