"""Arrow data sets, with errors that name the file at fault."""

import contextlib
import copy
import functools
from collections.abc import Callable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.dataset as ds

from pandas_randci.common.messages import Message
from pandas_randci.sources.arrow.pieces import PEEK_ROWS, Piece, gathered, read_in_turn
from pandas_randci.sources.columns.arrow_types import no_rows, plain_type, with_pandas_types
from pandas_randci.sources.columns.values import kind_of_arrow_type

_SCHEMA_FIX = "Give both one type with schema= in pyarrow.dataset.dataset(), or leave the file out."


class DatasetData:
    def __init__(self, dataset: Any) -> None:
        # Arrow lists no files for a filtered data set, and has no public way to get the filter.
        self._filter = dataset._scan_options.get("filter")
        self._fragments = list(
            dataset.get_fragments()
            if self._filter is None
            else dataset._get_fragments(self._filter)
        )
        self.schema = with_pandas_types(self._with_types_found(dataset.schema))

    def _with_types_found(self, schema: Any) -> Any:
        """Arrow takes the types from the first file, where a column may hold only nulls."""
        blank = {field.name for field in schema if pa.types.is_null(field.type)}
        for fragment in self._fragments:
            if not blank:
                break
            with _naming(fragment):
                stored = fragment.physical_schema
            for field in stored:
                if field.name in blank and not pa.types.is_null(field.type):
                    schema = schema.set(schema.get_field_index(field.name), field)
                    blank.remove(field.name)
        return schema

    @functools.cached_property
    def _declared(self) -> set[str]:
        """The columns whose type the user gave, as far as the first file can tell."""
        with _naming(self._fragments[0]):
            first = _types(with_pandas_types(self._fragments[0].physical_schema))
        return {
            name
            for name, wanted in _types(self.schema).items()
            if name in first and first[name] not in (wanted, pa.null())
        }

    def peek(self, positions: list[int]) -> Any:
        # A column that is only looked at may be absent from a file.
        pieces = self._pieces(positions, PEEK_ROWS, lambda fragment, columns: self.schema)
        tables = (table for piece in pieces for table in piece.read())
        return next(tables, no_rows(self.schema).select(positions))[:PEEK_ROWS]

    def count_parts(self) -> int:
        return len(self._fragments)

    def pieces(self, positions: list[int], rows: int, *, again: bool) -> Iterator[Piece]:
        return self._pieces(positions, rows, self._schema_for)

    def _pieces(
        self, positions: list[int], rows: int, schema_for: Callable[[Any, list[str]], Any]
    ) -> Iterator[Piece]:
        columns = [self.schema.field(position).name for position in positions]
        for listed in self._fragments:
            with _naming(listed):
                # A fragment remembers its file's footer, which would hide a rewritten file.
                fragment = _reopened(listed) if getattr(listed, "filesystem", None) else listed
                schema = schema_for(fragment, columns)
                is_parquet = isinstance(fragment, ds.ParquetFileFragment)
                parts = list(_row_group_runs(fragment, rows)) if is_parquet else []
            scan = functools.partial(self._scan, schema=schema, columns=columns, rows=rows)
            for part in parts:
                yield Piece(_name_of(listed), functools.partial(gathered, scan(part), rows))
            if not is_parquet:
                yield from read_in_turn(_name_of(listed), scan(fragment), rows)

    def name_bad_file(self, columns: list[str], *, read_rows: bool) -> None:
        """Raise the error of the first file that cannot give these columns, if there is one."""
        positions = [place for place, name in enumerate(self.schema.names) if name in columns]
        for piece in self.pieces(positions, PEEK_ROWS**2, again=False):
            for _ in piece.read() if read_rows else ():
                pass

    def _scan(self, fragment: Any, schema: Any, columns: list[str], rows: int) -> Iterator[Any]:
        options = {}
        if isinstance(fragment, ds.ParquetFileFragment):
            # We read pieces side by side ourselves, and buffering would hold whole columns.
            options = {"use_threads": False, "fragment_scan_options": _unbuffered(fragment.format)}
        with _naming(fragment):
            yield from fragment.to_batches(
                schema=schema,
                columns=columns,
                filter=self._filter,
                batch_size=2 * rows,
                batch_readahead=1,
                **options,
            )

    def _schema_for(self, fragment: Any, columns: list[str]) -> Any:
        """Arrow would fill an absent column with nulls, parse text, and round numbers to fit."""
        stored, wanted = _types(with_pandas_types(fragment.physical_schema)), _types(self.schema)
        from_path = ds.get_partition_keys(fragment.partition_expression)
        # What a text file seems to hold is only a guess.
        is_typed = not isinstance(getattr(fragment, "format", None), ds.CsvFileFormat)
        as_stored, name = {}, _name_of(fragment)
        for column in columns:
            if column not in stored:
                if column in from_path:
                    continue
                template = "{file} has no column {column!r}. Add the column, or leave the file out."
                raise ValueError(Message(template, file=name, column=column))
            if stored[column] == wanted[column] or not is_typed or column in self._declared:
                continue
            found, expected = kind_of_arrow_type(stored[column]), kind_of_arrow_type(wanted[column])
            if found == expected and found in ("number", "duration"):
                as_stored[column] = pa.field(column, plain_type(stored[column]))
            elif found not in (expected, "blank") and expected != "text":
                raise ValueError(
                    Message("{file} holds column {column!r}", file=name, column=column)
                    + f" as {stored[column]}, but the data set has it as {wanted[column]}. "
                    + _SCHEMA_FIX
                )
        if not as_stored:
            return self.schema
        return pa.schema([as_stored.get(field.name, field) for field in self.schema])


def _types(schema: Any) -> dict[str, Any]:
    return dict(zip(schema.names, schema.types, strict=True))


def _name_of(fragment: Any) -> Message:
    if not hasattr(fragment, "path"):
        return Message("The data set")
    return Message("File {path!r}", path=fragment.path)


@contextlib.contextmanager
def _naming(fragment: Any) -> Iterator[None]:
    try:
        yield
    except (OSError, pa.ArrowException) as error:
        if any(
            word in str(error).lower()
            for word in ("conversion", "cast", "parse string", "was truncated")
        ):
            raise ValueError(
                _name_of(fragment)
                + f" holds a value that does not fit the data set's type: {error}. {_SCHEMA_FIX}"
            ) from error
        kind = FileNotFoundError if isinstance(error, FileNotFoundError) else OSError
        raise kind(
            _name_of(fragment)
            + f" could not be read, so there is no result: {error}. Restore it, or leave it out "
            "of the data set."
        ) from error


def _row_group_runs(fragment: Any, rows: int) -> Iterator[Any]:
    """Inside one file, Arrow reads ahead without bound. So it gets a few row groups at a time."""
    run, held = [], 0
    for group in fragment.row_groups:
        run.append(group.id)
        held += group.num_rows
        if 2 * held >= rows:
            yield fragment.subset(row_group_ids=run)
            run, held = [], 0
    if held:  # Without rows, a column of intervals would crash Arrow 15.
        yield fragment.subset(row_group_ids=run)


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
