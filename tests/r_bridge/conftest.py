import importlib.util
import os
import shutil
import subprocess
import sys

import pytest

from .running import PACKAGE, Runner

R_PACKAGES = (
    *("bit64", "boot", "broom", "data.table", "dplyr", "ggplot2", "haven"),
    *("hms", "lubridate", "reticulate", "rlang", "survey", "survival", "testthat"),
    *("tibble", "tidyselect", "units", "vctrs", "withr"),
)


def what_is_lacking():
    if shutil.which("Rscript") is None:
        return "R"
    if importlib.util.find_spec("rpy2") is None:
        return "rpy2"
    code = 'cat(Filter(function(p) system.file(package = p) == "", commandArgs(TRUE)))'
    return subprocess.check_output(["Rscript", "-e", code, *R_PACKAGES], text=True)


@pytest.fixture(scope="session", autouse=True)
def _needs_r():
    if lacking := what_is_lacking():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop(f"Not installed: {lacking}. Run scripts/setup_r.sh {sys.executable}")


@pytest.fixture(scope="session")
def r_library(_needs_r, tmp_path_factory):
    """A temporary library that holds the R package."""
    library = tmp_path_factory.mktemp("library")
    Runner(library, library).run("R", "CMD", "INSTALL", "-l", library, PACKAGE)
    return library


@pytest.fixture
def runner(r_library, tmp_path):
    return Runner(tmp_path, r_library)
