"""The examples of docs/r.md and the R notebook run, and print what they show."""

import re
import sys

import pytest

from .running import ROOT

pytestmark = pytest.mark.r


def examples(language):
    page = (ROOT / "docs" / "r.md").read_text("utf-8")
    found = re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert found
    return found


def test_the_r_examples_run_without_a_warning_and_print_what_the_page_shows(runner):
    blocks = examples("r")
    output = runner.r("\n".join(["options(warn = 2)", *blocks]))
    shown = ["\n".join(re.findall(r"^#> (.*)", block, re.MULTILINE)) for block in blocks]
    assert any(shown)
    for text in shown:
        assert text in output


def test_the_python_examples_run(runner):
    output = runner.run(sys.executable, "-c", "\n".join(examples("python")))
    assert "sunflower" in output
    assert "bootstrap-t" in output


def test_the_notebook_runs(runner):
    code = """
import sys, nbclient, nbformat
notebook = nbclient.execute(nbformat.read(sys.argv[1], 4), timeout=600)
outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
print("pictures:", sum("image/png" in output.get("data", {}) for output in outputs))
"""
    output = runner.run(sys.executable, "-c", code, ROOT / "notebooks" / "r_cells.ipynb")
    assert "pictures: 2" in output
