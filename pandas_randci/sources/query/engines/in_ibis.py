"""An Ibis table. Its types are only what the database declares, or what Ibis infers."""

import functools
from typing import Any

import ibis
import ibis.expr.operations as ops
import pandas as pd
import pyarrow as pa
import sqlglot

from pandas_randci.common.messages import Message
from pandas_randci.sources.query.engines.engine import NO_ARROW_TYPE, Engine, holds_months
from pandas_randci.sources.query.engines.in_duckdb import DuckDBEngine

_ROWS_PER_BATCH = 100_000
_TEXT_TO_ARROW = ("UUID", "JSON", "INET", "MACADDR", "Unknown")
_ORDER_KEEPING_STEPS = (
    ops.Project,
    ops.DropColumns,
    ops.FillNull,
    ops.Filter,
    ops.DropNull,
    ops.Limit,
)
_HAS_LOOSE_TEXT = """
    SELECT EXISTS (SELECT 1 FROM pg_catalog.pg_collation WHERE NOT collisdeterministic)
        OR EXISTS (SELECT 1 FROM pg_catalog.pg_type WHERE typname = 'citext') AS found"""


def _cast(column: Any, kind: Any) -> Any:
    """`column.cast` would do nothing where Ibis believes that it has this type already."""
    return ops.Cast(column, to=kind).to_expr()


def _call(name: str, returns: str, *arguments: Any) -> Any:
    """A function of the database."""
    kinds = tuple(ibis.literal(a).type() if isinstance(a, str) else a.type() for a in arguments)
    parameters = (lambda first: None, lambda first, second: None)[len(arguments) - 1]
    return ibis.udf.scalar.builtin(parameters, name=name, signature=(kinds, returns))(*arguments)


class IbisEngine(Engine):
    def __init__(self, table: Any) -> None:
        super().__init__(table, table.columns)
        self._types, self._backend = table.schema().types, ibis.get_backend(table)
        self._database = self._backend.name
        self.stops_at_overflow = self._database not in ("duckdb", "sqlite", "polars")
        self.repeats_terms = self._database == "postgres"
        self._checked: set[Any] = set()

    def _is_text(self, position: int) -> bool:
        kind = self._types[position]
        return bool(kind.is_string() or type(kind).__name__ in _TEXT_TO_ARROW)

    def dtype(self, position: int) -> Any:
        kind = self._types[position]
        if kind.is_numeric():
            return pd.ArrowDtype(pa.float64())
        if kind.is_interval():
            return pd.ArrowDtype(pa.duration("us"))
        if self._is_text(position):
            return pd.ArrowDtype(pa.string())
        try:
            return pd.ArrowDtype(kind.to_pyarrow())
        except (ImportError, NotImplementedError, TypeError, ValueError):
            return pd.ArrowDtype(NO_ARROW_TYPE)

    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        return self.query.select(**self._columns(keys, numbers))

    def _columns(self, keys: dict[str, int], numbers: dict[str, int]) -> dict[str, Any]:
        return {name: self._key(position) for name, position in keys.items()} | {
            name: self._number(position) for name, position in numbers.items()
        }

    def _key(self, position: int) -> Any:
        column, kind = self._column(position, is_key=True), self._types[position]
        if self._is_text(position):
            return self._compared_by_bytes(column if kind.is_string() else _cast(column, "string"))
        if kind.is_interval():
            return (self._seconds(position) * 1e6).round().cast("int64")
        if self._travels_as_text(position):
            return _cast(column, "string")
        return self._without_nan(column) if kind.is_floating() or kind.is_decimal() else column

    def _travels_as_text(self, position: int) -> bool:
        """Beside a NULL, Ibis makes floats of SQLite's integers, and large ones run together."""
        return bool(self._database == "sqlite" and self._types[position].is_integer())

    def restored(self, position: int, fetched: Any) -> Any:
        if self._types[position].is_interval():
            return fetched.cast(pa.duration("us"))
        return fetched.cast(pa.int64()) if self._travels_as_text(position) else fetched

    def _number(self, position: int) -> Any:
        column, kind = self._column(position, is_key=False), self._types[position]
        if kind.is_interval():
            return self._seconds(position)
        if kind.is_boolean():  # PostgreSQL has no cast from bool to float.
            column = column.cast("int32")
        number = _cast(column, "float64")
        return self._without_nan(number) if kind.is_floating() or kind.is_decimal() else number

    def _without_nan(self, column: Any) -> Any:
        if self._database == "postgres":  # Its decimals have a NaN too.
            return column.nullif(_cast(ibis.literal("NaN"), column.type()))
        if column.type().is_floating() and self._backend.has_operation(ops.IsNan):
            return column.isnan().ifelse(ibis.null(), column)
        return column

    def _compared_by_bytes(self, text: Any) -> Any:
        """Ibis cannot say COLLATE, but what these functions return has no collation of its own."""
        if self._database == "sqlite":
            return text + ""
        if self._database == "duckdb":
            return _call("decode", "string", _call("encode", "binary", _cast(text, "string")))
        if self._database == "postgres" and self._has_loose_text:
            padded = text.notnull().ifelse(_call("format", "string", "%s", text), ibis.null())
            encoded = _call("convert_to", "binary", padded, "UTF8")
            return _call("convert_from", "string", encoded, "UTF8")
        return text

    @functools.cached_property
    def _has_loose_text(self) -> bool:
        """Few databases have text that is equal to other text, and the rest keep their speed."""
        found = self._backend.sql(_HAS_LOOSE_TEXT, schema={"found": "boolean"})
        return bool(found.to_pyarrow()["found"][0].as_py())

    def _seconds(self, position: int) -> Any:
        column, label = self.query[position], self.labels[position]
        if self._database not in ("postgres", "duckdb"):
            template = (
                "Column {label!r} holds durations, which this database does not hand over. "
                "Convert them to seconds in the query."
            )
            raise TypeError(Message(template, label=label))
        years, months, seconds = (
            _call("date_part", "float64", part, column) for part in ("year", "month", "epoch")
        )
        if self._has_row((years != 0) | (months != 0)):
            raise holds_months(label)
        return _cast(seconds, "float64")

    def _column(self, position: int, is_key: bool) -> Any:
        column, kind = self.query[position], self._types[position]
        if self._database == "postgres" and kind.is_decimal():  # It may be money.
            return _cast(column, kind if is_key else "decimal")
        if self._database != "sqlite" or not (kind.is_numeric() or kind.is_boolean()):
            return column
        # SQLite stores anything in any column, and would count text as 0.
        is_whole = kind.is_boolean() or (is_key and kind.is_integer())
        fits = column.typeof().isin(["integer"] if is_whole else ["integer", "real"])
        if kind.is_boolean():
            fits &= _cast(column, "int64").isin([0, 1])
        if self._has_row(~fits & (_cast(column, "string").strip() != "")):
            template = (
                "Column {label!r} is declared as {kind}, but holds values of another type. Correct "
                "them or set them to NULL, or for a key, cast it to text."
            )
            raise TypeError(Message(template, label=self.labels[position], kind=str(kind)))
        return fits.ifelse(column, ibis.null())

    def _has_row(self, where: Any) -> bool:
        if where.op() in self._checked:
            return False
        if self.query.filter(where).limit(1).count().to_pyarrow().as_py():
            return True
        self._checked.add(where.op())
        return False

    def stream(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        columns, used = self._columns(keys, numbers), {*keys.values(), *numbers.values()}
        unused = (self.query[place] for place in range(len(self.labels)) if place not in used)
        # With fewer columns these might read an index, whose order would change a seed's result.
        if self._database in ("sqlite", "postgres"):
            columns |= {f"unused{place}": column.isnull() for place, column in enumerate(unused)}
        rows = self.query.select(**columns)
        if not hasattr(self._backend, "_to_duckdb_relation"):
            return rows.to_pyarrow_batches(chunk_size=_ROWS_PER_BATCH)
        # Ibis 12 asks DuckDB for batches by a method that DuckDB 2 no longer has.
        reader = pa.RecordBatchReader.from_stream(self._backend._to_duckdb_relation(rows))
        schema = rows.schema().to_pyarrow()
        tables = (pa.table(batch).cast(schema) for batch in reader)
        batches = (batch for table in tables for batch in table.to_batches())
        return pa.RecordBatchReader.from_batches(schema, batches)

    def has_fixed_order(self) -> bool:
        # SQLite runs on one thread.
        return self._database == "sqlite" or self._is_ordered(self.query.op())

    def _is_ordered(self, step: Any) -> bool:
        while isinstance(step, _ORDER_KEEPING_STEPS) and not _has_window(step):
            step = step.parent
        if isinstance(step, ops.Union) and not step.distinct:
            return self._is_ordered(step.left) and self._is_ordered(step.right)
        if self._database == "duckdb" and isinstance(step, ops.DatabaseTable | ops.SQLQueryResult):
            sql = self._backend.compile(step.to_expr())  # DuckDB's plan looks into views too.
            return DuckDBEngine(self._backend.con.sql(sql)).has_fixed_order()
        if isinstance(step, ops.SQLQueryResult):
            return bool(sqlglot.parse_one(step.query, self._backend.dialect).args.get("order"))
        scans_keep_order = self._database in ("postgres", "duckdb", "polars")
        return isinstance(step, ops.Sort) or (
            scans_keep_order and isinstance(step, ops.PhysicalTable)
        )


def _has_window(step: Any) -> bool:
    return any(value.find(ops.WindowFunction, filter=ops.Value) for value in step.values.values())
