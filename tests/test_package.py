"""The package's surface and its layers."""

import ast
import graphlib
import inspect
from pathlib import Path

import pytest

import pandas_randci as rc
from pandas_randci.accessor import RandCIAccessor
from tests.support import run_python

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


# Each layer may import itself and those before it.
LAYERS = [
    "common",
    "engine",
    "methods",
    "sources",
    "summing",
    "results",
    "calls",
    "theory",
    "plotting",
]
BARRED = {
    "engine": ["pandas", "scipy"],
    "methods": ["pandas"],
    "sources": ["pandas_randci.methods", "pandas_randci.engine.pseudo_values"],
    "summing": ["pandas_randci.methods", "narwhals"],
}


def imports_in(code):
    """Every dotted name that `code` imports, inside functions too."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Relative imports would hide from this check."
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def is_within(name, module):
    return f"{name}.".startswith(f"{module}.")


IMPORTS = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): set(
        imports_in(path.read_text(encoding="utf-8"))
    )
    for path in PACKAGE.rglob("*.py")
}


def test_a_module_imported_from_its_package_is_seen():
    assert list(imports_in("from pandas_randci import methods")) == ["pandas_randci.methods"]


@pytest.mark.parametrize("layer", LAYERS)
def test_the_layers_import_one_way(layer):
    own = (names for module, names in IMPORTS.items() if module.split(".")[1] == layer)
    found = set().union(*own)
    assert "numpy" in found
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for name in found:
        assert not any(is_within(name, bar) for bar in ["r_bridge", "rpy2", *BARRED.get(layer, [])])
        if is_within(name, "pandas_randci"):
            assert name.partition(".")[2].split(".")[0] in allowed, name


def test_no_import_goes_in_a_circle():
    graph = {
        module: {other for other in IMPORTS if any(is_within(name, other) for name in names)}
        for module, names in IMPORTS.items()
    }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(IMPORTS)


def test_each_accessor_method_is_the_function_of_its_name():
    methods = {name for name in vars(RandCIAccessor) if not name.startswith("_")}
    assert len(methods) == 11
    assert all(getattr(RandCIAccessor, name).__wrapped__ is getattr(rc, name) for name in methods)


def test_options_are_keyword_only():
    for name in (
        "interval",
        "weights",
        "region",
        "test",
        "difference",
        "lift",
        "experiment",
        "power",
        "compare",
        "coverage",
    ):
        kinds = [own.kind for own in inspect.signature(getattr(rc, name)).parameters.values()]
        assert set(kinds[2:]) == {inspect.Parameter.KEYWORD_ONLY}
