"""Arrow streams, which may be readable only once."""

import itertools
import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from pandas_randci.sources.arrow.pieces import PEEK_ROWS, Piece, read_in_turn

_SPOOL_BYTES_IN_MEMORY = 64 * 2**20


class StreamData:
    def __init__(self, data: Any, *, is_fresh: bool = False) -> None:
        """`is_fresh` tells that nobody can have read it yet."""
        try:
            is_reader = isinstance(data, pa.RecordBatchReader)  # Its own errors keep their class.
            self._reader = data if is_reader else pa.RecordBatchReader.from_stream(data)
        except pa.ArrowInvalid as error:
            raise TypeError(
                f"The Arrow stream of this {type(data).__name__} is not a table ({error}). Pass "
                "a table, or pyarrow.chunked_array(data) for one column."
            ) from error
        self.schema = self._reader.schema
        self._spool: Any = None
        self._first = list(itertools.islice((batch for batch in self._reader if batch.num_rows), 1))
        if not (self._first or is_fresh or (hasattr(type(data), "__len__") and len(data) == 0)):
            raise ValueError(
                "The Arrow stream gave no rows. A stream can be read only once, and this one may "
                "be used up: open it again, or keep its rows with pyarrow.table(stream)."
            )

    def peek(self, positions: list[int]) -> Any:
        return pa.Table.from_batches(self._first, self.schema).select(positions)[:PEEK_ROWS]

    def count_parts(self) -> int:
        return 1

    def pieces(self, positions: list[int], rows: int, *, again: bool) -> Iterator[Piece]:
        batches = (batch.select(positions) for batch in itertools.chain(self._first, self._reader))
        if again:
            self._spool = self._spooled(batches, positions)
        if self._spool is not None:
            self._spool.seek(0)
            schema = pa.schema([self.schema.field(position) for position in positions])
            stored = pa.ipc.open_stream(pa.PythonFile(self._spool, "r"))
            batches = (_viewed_as(batch, schema) for batch in stored)
        return read_in_turn("The stream", batches, rows)

    def _spooled(self, batches: Iterator[Any], positions: list[int]) -> Any:
        spool = tempfile.SpooledTemporaryFile(_SPOOL_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, spool.close)
        schema = pa.schema([_storable(self.schema.field(position)) for position in positions])
        with pa.ipc.new_stream(pa.PythonFile(spool, "w"), schema) as writer:
            for batch in batches:
                writer.write_batch(_viewed_as(batch, schema))
        return spool


def _storable(field: Any) -> Any:
    """Arrow's file format garbles categories of an extension type, such as those of `pd.cut`."""
    kind = field.type
    if pa.types.is_dictionary(kind) and hasattr(kind.value_type, "storage_type"):
        return field.with_type(pa.dictionary(kind.index_type, kind.value_type.storage_type))
    return field


def _viewed_as(batch: Any, schema: Any) -> Any:
    if batch.schema == schema:
        return batch
    return pa.record_batch(
        list(map(_with_categories_as, batch.columns, schema.types)), schema=schema
    )


def _with_categories_as(column: Any, kind: Any) -> Any:
    if column.type == kind:
        return column
    wrap = getattr(kind.value_type, "wrap_array", lambda categories: categories.storage)
    return pa.DictionaryArray.from_arrays(
        column.indices, wrap(column.dictionary), ordered=kind.ordered
    )
