"""Arrow tables, streams and data sets."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd
import pyarrow as pa

from pandas_randci.common.progress import progress
from pandas_randci.engine.sums import Request
from pandas_randci.engine.threads import read_ahead
from pandas_randci.sources.arrow.reading import DatasetData, Selection, StreamData, TableData
from pandas_randci.sources.base import Layout, Source
from pandas_randci.sources.batched import Batch, BatchedSource, RunningSums, changed
from pandas_randci.sources.columns.choosing import choose_columns, key_positions
from pandas_randci.sources.columns.values import Column
from pandas_randci.sources.frame import FrameSource, open_frame
from pandas_randci.sources.keys.grouping import groups_by_position

# Values per batch: enough to make the work per group small beside the work per row.
CELLS_PER_BATCH = 7_000_000


def open_arrow(data: Any, columns: Any, by: Any) -> Source:
    original = data
    if hasattr(type(data), "to_arrow"):  # Polars, whose rows are in memory already
        data = data.to_arrow()
    if isinstance(data, pa.Array | pa.ChunkedArray):
        name = getattr(original, "name", None) or None
        return open_frame(_value_series(data).rename(name), columns, by)
    arrow: TableData | StreamData | DatasetData
    if isinstance(data, pa.Table | pa.RecordBatch):
        arrow = TableData(pa.table(data))
    else:
        arrow = DatasetData(data) if hasattr(type(data), "get_fragments") else StreamData(data)

    labels = pd.Index(arrow.schema.names)
    keys = key_positions(by, labels)
    stored_index = (arrow.schema.pandas_metadata or {}).get("index_columns", ())
    values, layout = choose_columns(
        labels,
        [pd.ArrowDtype(field.type) for field in arrow.schema],
        lambda at: _value_series(arrow.peek(at)),
        columns,
        [*labels[keys], *stored_index],
    )
    if not isinstance(arrow, TableData):
        return ArrowSource(layout, arrow.select(keys + values), len(keys))
    frame = _to_frame(arrow.table.select(keys + values), len(keys))
    series = [frame.iloc[:, at] for at in range(len(keys), frame.shape[1])]
    return FrameSource(layout, series, groups_by_position(frame, range(len(keys))))


def _without_views(array: Any) -> Any:
    """Much of pandas and of Arrow's own compute layer cannot take string views."""
    if str(array.type) == "string_view":
        return array.cast(pa.large_string())
    if pa.types.is_dictionary(array.type) and not pa.types.is_int32(array.type.index_type):
        plain = _without_views(pa.array([], array.type.value_type)).type
        return array.cast(pa.dictionary(pa.int32(), plain, array.type.ordered))
    return array


def _value_series(array: Any) -> Column:
    return pd.Series(pd.arrays.ArrowExtensionArray(_without_views(array)), copy=False)


def _key_series(array: Any) -> Column:
    if pa.types.is_nested(array.type):
        raise TypeError(f"by: a key of type {array.type} cannot be grouped. Use its fields.")
    dtypes = {}
    if pa.types.is_integer(array.type) and array.null_count:
        # As floats, large integers would run together.
        nullable = str(array.type).replace("uint", "UInt").replace("int", "Int")
        dtypes[array.type] = pd.api.types.pandas_dtype(nullable)
    series: Column = _without_views(array).to_pandas(types_mapper=dtypes.get)
    return series


def _to_frame(table: Any, keys: int) -> pd.DataFrame:
    """`table` has its key columns first."""
    series = {
        at: (_key_series if at < keys else _value_series)(column)
        for at, column in enumerate(table.columns)
    }
    return pd.DataFrame(series, copy=False).set_axis(table.column_names, axis=1)


def _gathered(batches: Iterable[Any], rows: int) -> Iterator[Any]:
    """Tables of a half to one and a half times `rows` rows. Joining batches costs a copy."""
    waiting, held = [], 0
    for batch in batches:
        for start in range(0, batch.num_rows, rows):
            waiting.append(batch.slice(start, rows))
            held += waiting[-1].num_rows
            if 2 * held >= rows:
                yield pa.Table.from_batches(waiting)
                waiting, held = [], 0
    if waiting:
        yield pa.Table.from_batches(waiting)


class ArrowSource(BatchedSource):
    def __init__(self, layout: Layout, data: Selection, keys: int) -> None:
        self.layout, self._data, self._keys = layout, data, keys
        self.is_grouped = keys > 0

    def _batch(self, table: Any, request: Request) -> Batch:
        positions = range(table.num_columns)
        frame = _to_frame(table, self._keys)
        return Batch.of(frame, positions[: self._keys], positions[self._keys :], request)

    def _batches(self, request: Request) -> Iterator[tuple[int, Batch]]:
        """Each batch, with the number of its part."""
        rows = max(1, CELLS_PER_BATCH // len(self._data.schema))
        for number, (_, read) in enumerate(self._data.parts):
            for table in _gathered(read(), rows):
                yield number, self._batch(table, request)

    def _run_passes(self, running: RunningSums, request: Request) -> None:
        parts = self._data.parts
        # An empty batch first, so that data without rows still has the names of its keys.
        running.count(self._batch(self._data.schema.empty_table(), request).tally())
        fingerprints: deque[tuple[int, int]] = deque()
        with progress("Counting", len(parts)) as advance:
            for part, batch in read_ahead(self._batches(request)):
                tally = batch.tally()
                running.count(tally)
                advance(not fingerprints or part != fingerprints[-1][0])
                fingerprints.append((part, tally.fingerprint))
        running.finish_counting()
        with progress("Adding up", len(fingerprints)) as advance:
            tallied = ((part, batch, batch.tally()) for part, batch in self._batches(request))
            for part, batch, tally in read_ahead(tallied):
                expected = fingerprints.popleft() if fingerprints else (part, None)
                if expected != (part, tally.fingerprint):
                    raise changed(parts[min(part, expected[0])][0])
                groups, batch_plan = running.plan_for(tally)
                running.add(groups, batch.add_up(batch_plan, request))
                advance(1)
        if fingerprints:
            raise changed(parts[fingerprints[0][0]][0])
