"""Sending a few rows the way that millions go."""

import contextlib

import pytest

from pandas_randci.engine import integer_keys, plain_columns, threads


@contextlib.contextmanager
def long_path():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_NUM_THREADS", "3")
        patch.setattr(integer_keys, "LEAST_ROWS", 1)
        for module in (threads, plain_columns):
            patch.setattr(module, "ROWS_WORTH_THREADS", 1)
        yield patch
