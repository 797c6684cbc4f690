import contextlib

import pytest

from tests.long_path import long_path


@pytest.fixture(params=["short", "long"])
def _both_paths(request):
    with long_path() if request.param == "long" else contextlib.nullcontext():
        yield
