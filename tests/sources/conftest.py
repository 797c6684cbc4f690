import contextlib
import functools

import pytest

from tests.engines import ENGINES, engine_cases
from tests.long_path import long_path


@pytest.fixture(params=["short", "long"])
def _both_paths(request):
    with long_path() if request.param == "long" else contextlib.nullcontext():
        yield


@pytest.fixture(scope="session")
def start_engine():
    with contextlib.ExitStack() as running:
        yield functools.cache(lambda name: running.enter_context(ENGINES[name]()))


@pytest.fixture(scope="module", params=engine_cases(*ENGINES))
def load(request, start_engine):
    """Makes a query of an Arrow table."""
    return start_engine(request.param)
