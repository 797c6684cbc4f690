"""Setting up from a clone and from a wheel, and the messages when something is missing."""

import os
import re
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import pandas_randci as rc

from .running import ROOT

pytestmark = pytest.mark.r

MAIN_JOB = 'cat(sprintf("%.17g", randci_interval(c(1, 2, 4, 9, 20), seed = 11)$low))'


def check_main_job(output):
    assert float(output) == rc.interval([1, 2, 4, 9, 20], rng=11)["low"].item()


def test_set_up_from_a_clone_and_then_from_the_wheel_that_it_installed(runner):
    # The new environment borrows this one's libraries, so that pip need not fetch them again.
    borrowed = runner.folder / "borrowed"
    borrowed.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not re.search("randci|r_bridge|^pip", entry.name):
            (borrowed / entry.name).symlink_to(entry)
    del runner.environment["RETICULATE_PYTHON"]
    runner.environment["PYTHONPATH"] = str(borrowed)
    runner.environment |= {"CLONE": str(ROOT), "PYTHON": sys.executable}
    runner.r('randci_setup(Sys.getenv("CLONE"), Sys.getenv("PYTHON"))')
    python = runner.folder / "user" / "R" / "randci" / "venv" / "bin" / "python"
    found = runner.run(python, "-c", "import r_bridge; print(r_bridge.__path__[0])")
    installed = Path(found.strip())
    assert installed.is_relative_to(runner.folder)

    library = runner.folder / "library"
    library.mkdir()
    runner.run("R", "CMD", "INSTALL", "-l", library, installed / "randci")
    runner.environment["R_LIBS"] = f"{library}{os.pathsep}{runner.environment['R_LIBS']}"
    check_main_job(runner.r(MAIN_JOB))
    check_main_job(runner.r(MAIN_JOB, "rpy2", python=python))


def test_set_up_records_a_python_that_has_the_package(runner):
    runner.environment["PYTHON"] = runner.environment.pop("RETICULATE_PYTHON")
    setup = 'suppressMessages(randci_setup(python = Sys.getenv("PYTHON")))'
    check_main_job(runner.r(f"{setup}\n{MAIN_JOB}"))


@pytest.fixture
def bare_python(runner):
    """A Python without pandas-randci, in a session where none is chosen."""
    venv.create(runner.folder / "bare", symlinks=True)
    del runner.environment["RETICULATE_PYTHON"]
    runner.environment |= {"PYTHON": sys.executable, "VENV": sys.prefix}
    # -E, since PYTHONPATH may lead to the package.
    python = runner.folder / "python"
    python.write_text(f'#!/bin/sh\nexec "{runner.folder}/bare/bin/python" -E "$@"\n')
    python.chmod(0o755)
    return python


def record(runner, python):
    folder = runner.folder / "user" / "R" / "randci"
    folder.mkdir(parents=True)
    (folder / "python").write_text(f"{python}\n")


@pytest.mark.parametrize(
    "choice",
    [
        'use_python(Sys.getenv("PYTHON"))',
        'use_python(Sys.getenv("PYTHON"), required = FALSE)',
        'use_virtualenv(Sys.getenv("VENV"))',
    ],
)
def test_the_users_own_python_wins_over_the_record(runner, bare_python, choice):
    if "VENV" in choice and sys.prefix == sys.base_prefix:
        pytest.skip("This Python is not in a virtual environment.")
    record(runner, bare_python)
    check_main_job(runner.r(f"reticulate::{choice}\n{MAIN_JOB}"))


def test_a_hint_at_a_python_without_the_package_leaves_the_record(runner, bare_python):
    record(runner, sys.executable)
    check_main_job(runner.r(f'reticulate::use_python("./python", required = FALSE)\n{MAIN_JOB}'))


def test_with_no_set_up_a_python_on_the_path_serves(runner, bare_python):
    runner.environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    check_main_job(runner.r(MAIN_JOB))


def test_with_no_set_up_the_message_comes_before_any_download(runner, bare_python):
    # From 1.41 on, reticulate's search ends in a download unless this variable forbids it.
    code = """
    assignInNamespace("py_discover_config", ns = "reticulate", function(...) {
      if (Sys.getenv("RETICULATE_USE_MANAGED_VENV") != "no") cat("Downloading")
      list(python = "./python")
    })
    cat(tryCatch(randci_interval(rivers), randci_error = conditionMessage))
    stopifnot(!reticulate::py_available(), Sys.getenv("RETICULATE_USE_MANAGED_VENV") == "")
    """
    runner.environment.pop("RETICULATE_USE_MANAGED_VENV", None)
    output = runner.r(code)
    assert 'randci_setup("path/to/your/clone' in output
    assert "Downloading" not in output


def test_the_default_python_need_not_be_named_python3(runner, bare_python):
    tools = runner.folder / "tools"
    tools.mkdir()
    # Windows' python3 only points to its store.
    for name, line in {"python3": "exit 49", "python": 'exec "$PYTHON" "$@"'}.items():
        (tools / name).write_text(f"#!/bin/sh\n{line}\n")
        (tools / name).chmod(0o755)
    runner.environment["PATH"] = f"{tools}{os.pathsep}{os.environ['PATH']}"
    check_main_job(runner.r(f"suppressMessages(randci_setup())\n{MAIN_JOB}"))


def test_a_pyproject_in_the_working_folder_causes_no_warning(runner):
    shutil.copy(ROOT / "pyproject.toml", runner.folder)
    runner.environment["PYTHON"] = runner.environment.pop("RETICULATE_PYTHON")
    runner.r('randci_setup(python = Sys.getenv("PYTHON"))')
    check_main_job(runner.r(MAIN_JOB))


def test_starting_r_leaves_the_library_path_of_child_processes_alone(runner):
    runner.environment.pop("LD_LIBRARY_PATH", None)
    code = "import os, r_bridge; r_bridge.expose(); os.system('echo [$LD_LIBRARY_PATH]')"
    assert runner.run(sys.executable, "-c", code).strip() == "[]"


def test_without_the_python_side_the_message_gives_the_step(runner):
    venv.create(runner.folder / "bare", symlinks=True)
    runner.environment["RETICULATE_PYTHON"] = str(runner.folder / "bare" / "bin" / "python")
    output = runner.r(MAIN_JOB, succeeds=False)
    assert 'randci_setup("path/to/your/clone' in output
    assert "Traceback" not in output

    for arguments, message in {
        'python = "bare/bin/python"': "lacks pandas-randci",
        'python = "no/such/python"': "must be the path of a Python",
        '"bare"': "must be the path of a clone",
    }.items():
        assert message in runner.r(f"randci_setup({arguments})", succeeds=False)
    assert not (runner.folder / "user" / "R").exists()


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        ("ModuleNotFoundError('rpy2')", "rpy2 is not installed"),
        ("AttributeError(\"symbol 'R_getVar' not found\")", "does not suit this R"),
        ("RuntimeError('Unable to determine R home')", "set R_HOME"),
    ],
)
def test_an_rpy2_that_fails_on_import_gets_a_message_with_the_fix(runner, failure, message):
    (runner.folder / "rpy2.py").write_text(f"raise {failure}")
    output = runner.run(sys.executable, "-c", "import r_bridge; r_bridge.expose()", succeeds=False)
    last_line = output.splitlines()[-1]
    assert last_line.startswith("ImportError")
    assert message in last_line
    assert "pip install 'rpy2<3.6'" in last_line


def test_the_script_says_what_to_install_where_it_cannot(runner):
    tools = runner.folder / "tools"
    tools.mkdir()
    (tools / "cat").symlink_to(shutil.which("cat"))
    runner.environment["PATH"] = str(tools)
    output = runner.run(ROOT / "scripts" / "setup_r.sh", sys.executable, succeeds=False)
    assert "apt-get install r-cran-bit64 r-cran-boot" in output
