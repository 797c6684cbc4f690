import polars as pl
import pytest

from tests.containers import SOURCES, as_table

_SERVED = SOURCES | {"lazy": lambda frame, folder: pl.from_arrow(as_table(frame)).lazy()}


@pytest.fixture(params=["pandas", "duckdb", "lazy", "parquet"])
def load(request, tmp_path_factory):
    """Serves a frame from memory, from an engine or in batches."""
    return lambda frame: _SERVED[request.param](frame, tmp_path_factory.mktemp("parts"))
