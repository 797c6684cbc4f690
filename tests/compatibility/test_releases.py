"""Every release's signatures, results and stored objects still hold."""

import json
import pickle
import pickletools
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import pandas_randci as rc
from tests.compatibility.promises import CASES, numbers_of, signatures
from tests.support import allow_warnings

pytestmark = allow_warnings

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
STORES = [
    path
    for release in RELEASES
    for path in sorted(release.glob("*.pickle"))
    if int(path.stem.split("-")[-1]) <= int(pd.__version__.split(".")[0])
]
# Defaults that gave wrong results; docs/upgrading.md names each.
CORRECTED = {("difference", "method")}


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def assert_holds(found, expected):
    """A dict, such as `.attrs`, may have gained entries."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-6, nan_ok=True)
    else:
        assert found == expected


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_released_calls_still_fit(release):
    current = signatures()
    for name, released in recorded(release, "signatures").items():
        now = {own[0]: (at, *own[1:]) for at, own in enumerate(current[name] or ())}
        for at, (parameter, kind, default) in enumerate(released or ()):
            position, kind_now, default_now = now.pop(parameter)
            assert kind_now == kind, (name, parameter)
            assert kind == "KEYWORD_ONLY" or position == at, (name, parameter)
            if default is not None and (name.split(".")[-1], parameter) not in CORRECTED:
                assert default_now == default, (name, parameter)
        assert all(default is not None for *_, default in now.values()), name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_released_results_stand(release):
    for name, expected in recorded(release, "numbers").items():
        assert_holds(numbers_of(CASES[name]()), expected)


@pytest.mark.parametrize("store", STORES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_what_a_release_stored_opens_whole(store):
    stored = pickle.loads(store.read_bytes())
    for name, expected in recorded(store.parent, "numbers").items():
        opened = pickle.loads(stored[name])
        assert_holds(numbers_of(opened), expected)
        assert_holds(numbers_of(pickle.loads(pickle.dumps(opened))), expected)
    for region in (pickle.loads(stored["ellipsoid"]), pickle.loads(stored["ellipsoids"])["top"]):
        legend = region.plot(Figure().subplots()).get_legend()
        assert f"{region.n} rows" in [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize("case", [*CASES, "function"])
def test_a_pickle_names_only_public_paths(case):
    thing = CASES.get(case, lambda: rc.interval)()
    if case != "function":
        numbers_of(thing)  # Use fills caches.
    named = [
        argument.split()
        for code, argument, _ in pickletools.genops(pickle.dumps(thing, protocol=3))
        if code.name == "GLOBAL"
    ]
    assert named
    for module, name in named:
        if module.startswith("pandas_randci"):
            assert module == "pandas_randci"
            assert name in rc.__all__
