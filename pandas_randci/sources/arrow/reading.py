"""Reading Arrow data more than once, with errors that name the file at fault."""

import copy
import functools
import itertools
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import pyarrow as pa

from pandas_randci.sources.columns.values import kind_of_arrow_type

# A name for messages, and a function that reads the part's record batches from the start.
Part: TypeAlias = tuple[str, Callable[[], Iterable[Any]]]

_PEEK_ROWS = 1000
_SPOOL_BYTES_IN_MEMORY = 64 * 2**20
_ROWS_PER_READ = 1 << 21


@dataclass
class TableData:
    table: Any

    @property
    def schema(self) -> Any:
        return self.table.schema

    def peek(self, position: int) -> Any:
        return self.table.column(position)


@dataclass
class Selection:
    """The chosen columns of data that is not in memory."""

    schema: Any
    parts: list[Part]


class StreamData:
    """A stream may be readable only once, so its chosen columns are spooled to a temporary file."""

    def __init__(self, data: Any) -> None:
        try:
            self._reader = pa.RecordBatchReader.from_stream(data)
        except pa.ArrowInvalid as error:
            raise TypeError(
                f"The Arrow stream of this {type(data).__name__} is not a table ({error}). Pass "
                "a table, or pyarrow.chunked_array(data) for one column."
            ) from error
        self.schema = self._reader.schema
        self._first = next((batch for batch in self._reader if batch.num_rows), None)
        if self._first is None and not (hasattr(type(data), "__len__") and len(data) == 0):
            raise ValueError(
                "The Arrow stream gave no rows. A stream can be read only once, and this one may "
                "be used up: open it again, or keep its rows with pyarrow.table(stream)."
            )

    def peek(self, position: int) -> Any:
        rows = self.schema.empty_table() if self._first is None else self._first
        return rows.column(position)[:_PEEK_ROWS]

    def select(self, positions: list[int]) -> Selection:
        schema = pa.schema([self.schema.field(at) for at in positions])

        @functools.cache
        def spooled() -> Any:
            spool = tempfile.SpooledTemporaryFile(_SPOOL_BYTES_IN_MEMORY)  # noqa: SIM115
            weakref.finalize(self, spool.close)
            first = [] if self._first is None else [self._first]
            with pa.ipc.new_stream(pa.PythonFile(spool, "w"), schema) as writer:
                for batch in itertools.chain(first, self._reader):
                    writer.write_batch(batch.select(positions))
            return spool

        def read() -> Any:
            spooled().seek(0)
            return pa.ipc.open_stream(pa.PythonFile(spooled(), "r"))

        return Selection(schema, [("The stream", read)])


class DatasetData:
    def __init__(self, dataset: Any) -> None:
        self._dataset, self.schema = dataset, dataset.schema

    def peek(self, position: int) -> Any:
        selection = self.select([position])
        batches = (batch for _, read in selection.parts for batch in read() if batch.num_rows)
        return next(batches, selection.schema.empty_table()).column(0)[:_PEEK_ROWS]

    def select(self, positions: list[int]) -> Selection:
        names = [self.schema.names[at] for at in positions]
        # Arrow lists no files for a filtered data set, and has no public way to get the filter.
        condition = self._dataset._scan_options.get("filter")
        fragments = (
            self._dataset.get_fragments()
            if condition is None
            else self._dataset._get_fragments(condition)
        )
        parts: list[Part] = []
        for fragment in fragments:
            name = f"File {fragment.path!r}" if hasattr(fragment, "path") else "The data set"
            parts.append((name, functools.partial(self._read, name, fragment, names, condition)))
        return Selection(pa.schema([self.schema.field(at) for at in positions]), parts)

    def name_bad_file(self, columns: list[str], *, read_rows: bool) -> None:
        """Raise the error of the first file that cannot give these columns, if there is one."""
        positions = [at for at, name in enumerate(self.schema.names) if name in columns]
        for _, read in self.select(positions).parts:
            for _ in read():
                if not read_rows:
                    break

    def _read(self, name: str, fragment: Any, columns: list[str], condition: Any) -> Iterator[Any]:
        import pyarrow.dataset as ds

        options = {}
        try:
            if isinstance(fragment, ds.FileFragment) and fragment.filesystem is not None:
                # A fragment remembers its file's footer, which would hide a rewritten file.
                fragment = _reopened(fragment)
            if isinstance(fragment, ds.ParquetFileFragment):
                # Buffering ahead would hold the whole file's columns in memory.
                options["fragment_scan_options"] = _unbuffered(fragment.format)
            self._check_columns(name, fragment, columns)
            distinct = list(dict.fromkeys(columns))
            for batch in fragment.to_batches(
                schema=self.schema,
                columns=distinct,
                filter=condition,
                batch_size=_ROWS_PER_READ,
                batch_readahead=1,
                **options,
            ):
                yield batch.select([distinct.index(column) for column in columns])
        except (OSError, pa.ArrowException) as error:
            kind = FileNotFoundError if isinstance(error, FileNotFoundError) else OSError
            raise kind(
                f"{name} could not be read, so there is no result: {error}. Restore it, or leave "
                "it out of the data set."
            ) from error

    def _check_columns(self, name: str, fragment: Any, columns: list[str]) -> None:
        """Arrow would fill an absent column with nulls, and parse text as numbers."""
        import pyarrow.dataset as ds

        stored = fragment.physical_schema
        from_path = ds.get_partition_keys(fragment.partition_expression)
        for column in columns:
            wanted = self.schema.field(column).type
            if column in stored.names:
                found = stored.field(column).type
                if _family(found) not in (_family(wanted), "blank"):
                    raise ValueError(
                        f"{name} holds column {column!r} as {found}, but the data set has it as "
                        f"{wanted}. Rewrite the file with that type, or leave it out."
                    )
            elif column not in from_path:
                raise ValueError(
                    f"{name} has no column {column!r}. Add the column, or leave the file out."
                )


def _family(arrow_type: Any) -> str:
    is_dictionary = pa.types.is_dictionary(arrow_type)
    return kind_of_arrow_type(arrow_type.value_type if is_dictionary else arrow_type)


def _reopened(fragment: Any) -> Any:
    fresh = fragment.format.make_fragment(
        fragment.path, fragment.filesystem, fragment.partition_expression
    )
    # A fragment may stand for only some of its file's row groups.
    if (
        hasattr(fragment, "row_groups")
        and fragment.num_row_groups < fragment.metadata.num_row_groups
    ):
        return fresh.subset(row_group_ids=[group.id for group in fragment.row_groups])
    return fresh


def _unbuffered(file_format: Any) -> Any:
    options = copy.copy(file_format.default_fragment_scan_options)
    options.pre_buffer, options.use_buffered_stream, options.buffer_size = False, True, 1 << 20
    return options
