"""All that differs between the engines. Each one's module is loaded when its query is met."""

import sys

from pandas_randci.sources.columns.values import is_instance
from pandas_randci.sources.query.engines.engine import Engine

__all__ = ["Engine", "engine_of", "refuse_old_library"]

_OLDEST_POLARS = (1, 3)


def engine_of(data: object) -> Engine | None:
    if is_instance(data, "polars", "LazyFrame"):
        from pandas_randci.sources.query.engines.in_polars import PolarsEngine

        return PolarsEngine(data)
    if is_instance(data, "duckdb", "DuckDBPyRelation"):
        from pandas_randci.sources.query.engines.in_duckdb import DuckDBEngine

        return DuckDBEngine(data)
    if is_instance(data, "pyspark.sql", "DataFrame"):
        from pandas_randci.sources.query.engines.in_spark import SparkEngine

        return SparkEngine(data)
    if is_instance(data, "ibis", "Table"):
        from pandas_randci.sources.query.engines.in_ibis import IbisEngine

        return IbisEngine(data)
    return None


def refuse_old_library(data: object) -> None:
    if is_instance(data, "polars", "DataFrame", "LazyFrame", "Series"):
        version = sys.modules["polars"].__version__
        if tuple(map(int, version.split(".")[:2])) < _OLDEST_POLARS:
            raise TypeError(
                f"Polars 1.3 or later is needed, and this is {version}. Upgrade it, or convert "
                "the data with .to_pandas(), after .collect() for a LazyFrame."
            )
    # From PySpark 4 on, the first is a subclass of the second.
    if is_instance(data, "pyspark.sql.connect.dataframe", "DataFrame") and not is_instance(
        data, "pyspark.sql", "DataFrame"
    ):
        raise TypeError(
            "Spark Connect needs PySpark 4.0 or later. Upgrade it, or fetch the rows with "
            ".toPandas()."
        )
