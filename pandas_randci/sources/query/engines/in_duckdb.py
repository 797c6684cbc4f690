"""A DuckDB relation. Its SQL here is made of positions and our own names, never of a user's."""

import json
import re
from typing import Any

import duckdb
import narwhals.stable.v2 as nw
import pandas as pd
import pyarrow as pa

from pandas_randci.sources.columns.arrow_types import CAST_TO_TEXT, unfit_key
from pandas_randci.sources.query.engines.engine import Engine

_IS_VERSION_1 = duckdb.__version__.startswith("1.")
_ZONED_TIME = "time with time zone"
# On the way to Arrow these lose their zone, or become DuckDB's own bytes.
_GARBLED = (_ZONED_TIME, "bit", "bignum", "varint", "variant")
_FLOATS = ("float", "double")
_SORTING_STEPS = ("ORDER_BY", "TOP_N", "UNGROUPED_AGGREGATE")
_ORDER_KEEPING_STEPS = (
    *("PROJECTION", "FILTER", "UNNEST", "UNION", "CTE", "POSITIONAL_SCAN"),
    *("LIMIT", "LIMIT_PERCENT", "STREAMING_LIMIT", "STREAMING_WINDOW"),
)
_ARROW_OF_UNKNOWN_SIZE = re.compile(r'ARROW_SCAN"[^{}]*"Estimated Cardinality": "[01]"')
_CLAUSES_THAT_REORDER = re.compile(r"\b(?:ORDER BY|GROUP BY|JOIN|DISTINCT|OVER \([^()]+)")


class DuckDBEngine(Engine):
    has_quick_windows = True
    # Version 2 checks each output column against each input column: 5 times the time at 300.
    packs_sums = not _IS_VERSION_1
    has_durations = False  # Only the rows tell whether an INTERVAL holds months.

    def __init__(self, relation: Any) -> None:
        super().__init__(relation, relation.columns)
        self._types = relation.types  # DuckDB builds this list anew at each access.
        self._kinds = [kind.id for kind in self._types]
        self._arrow_types = {"enum": pa.dictionary(pa.int32(), pa.string()), "varchar": pa.string()}
        self._arrow_types |= dict.fromkeys((*_FLOATS, "integer", "bigint"), pa.float64())
        self.streams_whole = not {"uhugeint", *_GARBLED} & set(self._kinds)

    def _select(self, columns: dict[str, str]) -> Any:
        # Outside a subquery, positions would count the columns of a join's inputs. Where none is
        # needed it is left out, since DuckDB 2.0 spells out every ENUM at each step.
        is_closed = self.query.type in ("TABLE_RELATION", "VIEW_RELATION", "QUERY_RELATION")
        relation = self.query if is_closed else self.query.project("*")
        return relation.project(", ".join(f'{sql} AS "{name}"' for name, sql in columns.items()))

    def dtype(self, position: int) -> Any:
        kind = self._kinds[position]
        kind = kind if kind in self._arrow_types else str(self._types[position])
        if kind not in self._arrow_types:  # A query for each column would cost their square.
            no_rows = self._select({"column": f"#{position + 1}"}).limit(0)
            self._arrow_types[kind] = pa.table(no_rows).schema.types[0]
        return pd.ArrowDtype(self._arrow_types[kind])

    def read(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        return self._select(
            {name: self._key(position) for name, position in keys.items()}
            | {name: f"{self._without_nan(position)}::DOUBLE" for name, position in numbers.items()}
        )

    def _without_nan(self, position: int) -> str:
        column, kind = f"#{position + 1}", self._kinds[position]
        return f"(CASE WHEN NOT isnan({column}) THEN {column} END)" if kind in _FLOATS else column

    def _key(self, position: int) -> str:
        column, kind = self._without_nan(position), self._kinds[position]
        if kind == "enum":  # With 100,000 values, each step on the ENUM itself takes half a second.
            return f"enum_code({column})"
        return f'{column}::VARCHAR COLLATE "binary"' if kind == "varchar" else column

    def restored(self, position: int, fetched: Any) -> Any:
        if self._kinds[position] != "enum":
            return fetched
        categories = pa.array(dict(self._types[position].children)["values"], pa.string())
        codes = fetched.cast(pa.int32()).combine_chunks()
        return pa.chunked_array([pa.DictionaryArray.from_arrays(codes, categories)])

    def summed_over(self, query: Any, column: str, keys: list[str]) -> Any:
        # DuckDB makes a window into a join that scans the source again, which takes twice as long.
        others = ", ".join(f'"{name}"' for name in query.columns if name != column)
        rows = f'unnest(list(struct_pack({others})), max_depth := 2), sum("{column}") AS "{column}"'
        return nw.from_native(query.to_native().aggregate(rows, ", ".join(keys)))

    def check_key(self, position: int) -> None:
        if self._kinds[position] in _GARBLED or self._turns_negative(position):
            why = "the engine does not hand over whole"
            raise unfit_key(self.labels[position], self._types[position], why, CAST_TO_TEXT)

    def _turns_negative(self, position: int) -> bool:
        if self._kinds[position] != "uhugeint":
            return False
        numbers = self._select({"number": f"#{position + 1}"})
        return bool(numbers.filter(f"number > '{2**127 - 1}'::UHUGEINT").limit(1).fetchall())

    def stream(self, keys: dict[str, int], numbers: dict[str, int]) -> Any:
        for position in keys.values():
            if self._kinds[position] == _ZONED_TIME:  # Two clusters would become one.
                self.check_key(position)
        return super().stream(keys, numbers)

    def may_be_used_up(self) -> bool:
        # Of an Arrow table, version 2 knows the number of rows.
        rows = self.query.project("1")
        if _IS_VERSION_1:
            return "ARROW_SCAN" in rows.explain()
        return bool(_ARROW_OF_UNKNOWN_SIZE.search(rows.explain(format="json")))

    def has_fixed_order(self) -> bool:
        setting = "current_setting('preserve_insertion_order'), count(*)"
        keeps_order = self.query.project("1").filter("false").aggregate(setting).fetchall()[0][0]
        if _IS_VERSION_1:  # It only draws its plan, so the SQL must tell.
            clauses = _CLAUSES_THAT_REORDER.findall(self.query.sql_query())
            return bool(clauses[-1] == "ORDER BY" if clauses else keeps_order)
        plan = self.query.explain(format="json")
        return all(_is_ordered(step, keeps_order) for step in json.loads(plan))


def _is_ordered(step: dict[str, Any], scans_keep_order: bool) -> bool:
    name, inputs = step["name"].strip(), step["children"]
    if name in _SORTING_STEPS:
        return True
    if not inputs:
        return scans_keep_order
    # These joins are filters: by a long list after IN, and by one figure such as a mean.
    is_filter = step["extra_info"].get("Join Type") == "MARK" or (
        name in ("CROSS_PRODUCT", "NESTED_LOOP_JOIN") and _is_one_row(inputs[1])
    )
    if is_filter:
        return _is_ordered(inputs[0], scans_keep_order)
    return name in _ORDER_KEEPING_STEPS and all(
        _is_ordered(earlier, scans_keep_order) for earlier in inputs
    )


def _is_one_row(step: dict[str, Any]) -> bool:
    if step["name"] == "PROJECTION":
        return _is_one_row(step["children"][0])
    return bool(step["name"] == "UNGROUPED_AGGREGATE")
