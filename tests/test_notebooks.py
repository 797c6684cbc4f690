import json
import re
import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
# The notebook that needs R runs with the R tests.
NOTEBOOKS = sorted(path for path in FOLDER.glob("*.ipynb") if path.name != "r_cells.ipynb")
LARGEST_FILE = 300_000

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shown(cell):
    """What a cell shows: its text in full, and that there is a picture where it has one."""
    outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return "".join(
        "[picture]" if "image/png" in data else data.get("text/plain", output.get("text"))
        for output in outputs
        for data in [output.get("data", {})]
    )


def run(notebook):
    # With no folders to search, "python3" is the interpreter that runs the tests.
    specs = KernelSpecManager(kernel_dirs=[])
    assert specs.get_kernel_spec("python3").argv[0] == sys.executable
    kernel = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs, ip="127.0.0.1")
    client = NotebookClient(notebook, km=kernel, timeout=600, record_timing=False)
    return client.execute(cwd=str(FOLDER), cleanup_kc=True)


@pytest.mark.slow
@each_notebook
def test_runs_and_shows_what_is_committed(path, monkeypatch, tmp_path):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    committed, fresh = nbformat.read(path, 4), run(nbformat.read(path, 4))
    remedy = f"Reread its prose after `TQDM_DISABLE=1 jupyter execute --inplace {path.name}`."
    for old, new in zip(code_cells(committed), code_cells(fresh), strict=True):
        assert shown(new) == shown(old), f"The notebook is out of date. {remedy}"
        assert "RandCIWarning" not in json.dumps(new.outputs), new.source


@each_notebook
def test_is_committed_run_small_and_clean(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert path.stat().st_size < LARGEST_FILE
    for cell in cells:
        assert all(output.get("name") != "stderr" for output in cell.outputs), cell.source
        assert not re.search(r"(/[\w.-]+){3}|[A-Z]:\\", shown(cell)), cell.source
