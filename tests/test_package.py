"""The package's surface and its layers."""

import ast
import inspect
from pathlib import Path

import pytest
from support import run_python

import pandas_randci as rc
from pandas_randci.accessor import RandCIAccessor

PACKAGE = Path(rc.__file__).parent


def test_slow_imports_and_extras_wait_for_first_use():
    code = """
import sys, pandas_randci as rc
loaded = lambda: [m for m in ("numba", "scipy.stats", "matplotlib", "dask", "rpy2") if m in sys.modules]
print(loaded(), end=" ")
rc.interval([1, 2, 4])
print(loaded())
"""  # noqa: E501
    assert run_python(code) == "[] ['numba']"


def imports_of(folder):
    trees = (
        ast.parse(path.read_text(encoding="utf-8")) for path in (PACKAGE / folder).rglob("*.py")
    )
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("engine", ["pandas", "scipy", "pandas_randci.methods", "pandas_randci.sources"]),
        ("methods", ["pandas", "pandas_randci.sources"]),
        ("sources", ["pandas_randci.methods"]),
        (".", ["r_bridge", "rpy2"]),
    ],
)
def test_the_layers_import_one_way(folder, barred):
    found = set(imports_of(folder))
    assert "numpy" in found
    assert not [name for name in found for bar in barred if f"{name}.".startswith(f"{bar}.")]


def test_each_accessor_method_is_the_function_of_its_name():
    methods = {name for name in vars(RandCIAccessor) if not name.startswith("_")}
    assert len(methods) == 7
    assert all(getattr(RandCIAccessor, name).__wrapped__ is getattr(rc, name) for name in methods)


def test_options_are_keyword_only():
    for name in ("interval", "weights", "region", "test", "difference", "compare", "coverage"):
        kinds = [own.kind for own in inspect.signature(getattr(rc, name)).parameters.values()]
        assert set(kinds[2:]) == {inspect.Parameter.KEYWORD_ONLY}
