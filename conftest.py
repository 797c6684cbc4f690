"""Shared by the tests and by the examples in docstrings."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import pandas_randci as rc

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _usual_imports(doctest_namespace):
    doctest_namespace.update(np=np, pd=pd, rc=rc)
