"""All that differs between the engines."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pandas.api.types import is_list_like

from pandas_randci.sources.columns.arrow_types import CAST_TO_TEXT, unfit_key
from pandas_randci.sources.columns.values import is_instance
from pandas_randci.sources.options import NUMERIC, Options

_ALWAYS_GARBLED = ("TIME WITH TIME ZONE", "BIT", "BIGNUM", "VARINT", "VARIANT")


def _from_polars(frame: Any, names: dict[int, str]) -> Any:
    import polars as pl

    return frame.select(pl.nth(at).alias(name) for at, name in names.items())


def _from_duckdb(relation: Any, names: dict[int, str]) -> Any:
    from duckdb import ColumnExpression

    # Only after a table's name does DuckDB take a column's name as it stands.
    labels = relation.columns
    chosen = (ColumnExpression("source", labels[at]).alias(name) for at, name in names.items())
    return relation.set_alias("source").select(*chosen)


def _from_spark(frame: Any, names: dict[int, str]) -> Any:
    every = (names.get(at, f"unused{at}") for at in range(len(frame.columns)))
    return frame.toDF(*every).select(*names.values())


def _from_ibis(table: Any, names: dict[int, str]) -> Any:
    return table.select(**{name: table[at] for at, name in names.items()})


def _garbled_by_duckdb(relation: Any, labels: list[str]) -> Iterator[tuple[str, str]]:
    """On the way to Arrow these lose their zone or their top bit, or become DuckDB's own bytes."""
    positions: dict[str, int] = {}
    for position, label in enumerate(relation.columns):
        positions.setdefault(label, position)
    types = relation.types  # DuckDB builds this list anew at each access.
    for label in (own for own in labels if own in positions):
        kind = str(types[positions[label]])
        if kind in _ALWAYS_GARBLED or (kind == "UHUGEINT" and _wraps(relation, positions[label])):
            yield label, kind


def _wraps(relation: Any, position: int) -> bool:
    from duckdb import ColumnExpression, ConstantExpression

    column = _from_duckdb(relation, {position: "number"})
    largest = ConstantExpression(2**127 - 1).cast(column.types[0])
    return bool(column.filter(ColumnExpression("number") > largest).limit(1).fetchall())


@dataclass(frozen=True)
class Engine:
    select: Callable[[Any, dict[int, str]], Any]
    """Columns by position, under our own names. Narwhals would let a user's name be parsed."""
    labels: Callable[[Any], Any] = lambda query: query.columns
    has_quick_windows: bool = False
    """Whether a window over whole groups is as cheap as a join, which scans the source twice."""
    stops_at_overflow: bool = False
    """Whether a product that is too large or too small for a float may be an error."""
    has_durations: bool = False
    """Whether Narwhals gives the whole length of a duration."""
    garbled: Callable[[Any, list[str]], Iterable[tuple[str, str]]] = lambda query, labels: ()
    """Those of the columns whose values would not reach us as they are, each with its type."""

    def check_keys(self, query: Any, *keys: Any) -> None:
        """Each of `keys` is what the user gave for the keys of a result."""
        for label, kind in self.garbled(query, _labels_in(*keys)):
            raise unfit_key(label, kind, "the engine does not hand over whole", CAST_TO_TEXT)

    def check_streamed(self, query: Any, options: Options) -> None:
        """Of the garbled types, only this one would pass for a number."""
        columns = options.columns
        if columns is None:
            columns = set(self.labels(query)) - set(_labels_in(options.cluster, options.paired))
        for label, kind in self.garbled(
            query, _labels_in(columns, *options.given(*NUMERIC).values())
        ):
            if kind == "UHUGEINT":
                raise TypeError(
                    f"Column {label!r} holds a UHUGEINT that would turn negative on its way out "
                    "of the engine. Cast it to DOUBLE."
                )


def _labels_in(*arguments: Any) -> list[str]:
    given = (own for one in arguments for own in (one if is_list_like(one) else [one]))
    return [own for own in given if isinstance(own, str)]


_ENGINES = {
    ("polars", "LazyFrame"): Engine(
        _from_polars, lambda frame: frame.collect_schema().names(), True, has_durations=True
    ),
    ("duckdb", "DuckDBPyRelation"): Engine(
        _from_duckdb, has_quick_windows=True, garbled=_garbled_by_duckdb
    ),
    ("pyspark.sql", "DataFrame"): Engine(_from_spark),
    ("ibis", "Table"): Engine(_from_ibis, stops_at_overflow=True),
}


def engine_of(data: object) -> Engine | None:
    return next((own for kind, own in _ENGINES.items() if is_instance(data, *kind)), None)
