"""The R examples of every page, and the R notebook, run, and print what they show."""

import re
import shutil
import sys

import pytest

from .running import ROOT

pytestmark = pytest.mark.r


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.M)


MANUAL = ROOT / "docs" / "r.md"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
END_OF_BLOCK = "-- end of block --"


def check_r_examples(runner, page):
    """One R process runs the page. Each run of `#>` lines must be in its own block's output."""
    blocks = examples(page, "r")
    assert blocks
    marked = [f'{block}writeLines("{END_OF_BLOCK}")' for block in blocks]
    script = runner.folder / "page.R"
    script.write_text("\n".join(["options(warn = 2)", *marked, ""]), "utf-8")
    outputs = runner.run("Rscript", script).split(END_OF_BLOCK)[:-1]
    for block, output in zip(blocks, outputs, strict=True):
        for shown in re.findall(r"(?:^#>.*\n)+", block, re.M):
            assert trimmed(re.sub(r"^#> ?", "", shown, flags=re.M)) in trimmed(output)


def trimmed(text):
    """As whole lines, without the trailing spaces that R prints and editors drop."""
    return "\n".join(["", *(line.rstrip() for line in text.splitlines()), ""])


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page == MANUAL or examples(page, "r")],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_the_r_examples_run_without_a_warning_and_print_what_the_page_shows(runner, page):
    # The guides read its data.
    shutil.copytree(ROOT / "examples", runner.folder / "examples", dirs_exist_ok=True)
    check_r_examples(runner, page)


@pytest.mark.parametrize("block", ["12\n#> [1] 1", "2\n#> [1] 1", 'warning("a")', "randci_lift"])
def test_a_page_fails_on_other_output_a_warning_or_a_missing_library_call(runner, block):
    page = runner.folder / "page.md"
    page.write_text(f"```r\n1\n#> [1] 1\n```\n\n```r\n{block}\n```\n")
    with pytest.raises(AssertionError):
        check_r_examples(runner, page)


def test_the_python_examples_run(runner):
    output = runner.run(sys.executable, "-c", "\n".join(examples(MANUAL, "python")))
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
