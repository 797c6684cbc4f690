"""R and Python in processes of their own, which write only to a temporary folder."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "r_bridge" / "randci"
TRANSPORTS = ("reticulate", "rpy2")

_THROUGH_RPY2 = """
import sys
import r_bridge
r_bridge.expose()
import rpy2.robjects as ro
ro.r["source"](sys.argv[1], encoding="UTF-8", **{"print.eval": True})
assert not ro.r('isNamespaceLoaded("reticulate")')[0]
"""
_USER_FOLDERS = (
    *("R_USER_CONFIG_DIR", "R_USER_DATA_DIR", "XDG_CACHE_HOME"),
    *("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"),
)


class Runner:
    def __init__(self, folder, library):
        self.folder = folder
        self.environment = {
            **os.environ,
            **{name: str(folder / "user") for name in _USER_FOLDERS},
            "R_LIBS": os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")])),
            "RETICULATE_PYTHON": sys.executable,
        }

    def run(self, *command, succeeds=True):
        """Everything that the command printed."""
        done = subprocess.run(
            list(map(str, command)),
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout

    def r(self, code, transport="reticulate", *, python=sys.executable, succeeds=True):
        script = self.folder / "script.R"
        script.write_text(f"library(randci)\n{code}\n", encoding="utf-8")
        start = ["Rscript"] if transport == "reticulate" else [python, "-c", _THROUGH_RPY2]
        return self.run(*start, script, succeeds=succeeds)
