"""The docs' examples run and print what they show. The R tests cover docs/r.md."""

import doctest
import re
import runpy
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"^```(python|pycon)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.name != "r.md" and EXAMPLE.search(text_of(page))],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")  # The guides read its data.
    plt.switch_backend("agg")
    names, runner = (
        {"__name__": "__main__"},
        doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE),
    )
    with pd.option_context("display.width", 100, "display.max_columns", 20):
        for kind, code in EXAMPLE.findall(text_of(page)):
            if kind == "python":
                exec(compile(code, page.name, "exec"), names)
            else:
                session = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
                assert runner.run(session, clear_globs=False).failed == 0
                names = session.globs
    plt.close("all")


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    slugs = [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]
    return {
        slug + (f"-{seen}" if (seen := slugs[:position].count(slug)) else "")
        for position, slug in enumerate(slugs)
    }


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text_of(page)):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not anchor or anchor in anchors_of(target), (page.name, path, anchor)
    assert all(f"]({page.relative_to(ROOT).as_posix()})" in text_of(PAGES[0]) for page in PAGES[1:])


def test_the_reference_is_current():
    written = runpy.run_path(str(ROOT / "scripts" / "write_api.py"))["page"]()
    assert text_of(ROOT / "docs" / "api.md") == written, "Run python scripts/write_api.py."
