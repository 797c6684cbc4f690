"""A query as a source: its engine does the summing, or else streams the rows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import narwhals.stable.v2 as nw

from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.sums import Request
from pandas_randci.sources.arrow.arrow_source import ArrowSource
from pandas_randci.sources.arrow.stream import StreamData
from pandas_randci.sources.backend import Frame, Part, Source
from pandas_randci.sources.columns.values import kind_of_dtype
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.options import Options
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.query.query_frame import QueryFrame
from pandas_randci.sources.query.schema import QueryTable


def open_query(engine: Engine, options: Options, requests: Sequence[Request]) -> Source:
    sums_suffice = requests and not any(request.needs_second_pass for request in requests)
    # The engine may need several scans, and so does a look at the text among the default columns.
    reads_once = sums_suffice and engine.may_be_used_up()
    if engine.streams_whole and (not sums_suffice or (reads_once and options.columns is None)):
        return _StreamedQuery(engine, lambda: engine.query, options)
    source = QuerySource(engine, options)
    if not engine.can_stream or (sums_suffice and source.reads_every_column and not reads_once):
        return source
    return _StreamedQuery(engine, source.stream, options)


class _StreamedQuery(ArrowSource):
    def __init__(self, engine: Engine, stream: Callable[[], Any], options: Options) -> None:
        # A cluster's draw goes by its key. Asking later would end the connection's open stream.
        self._draws_replay = options.unit is not None or engine.has_fixed_order()
        super().__init__(StreamData(stream(), is_fresh=True), options)

    def check(self, requests: Sequence[Request]) -> None:
        super().check(requests)
        if not self._draws_replay and any(request.draw is not None for request in requests):
            warn_later(
                Message(
                    "This query's rows have no fixed order, so the same seed may give another "
                    "result each time. End it with an ORDER BY on columns that tell the rows "
                    "apart, or use a method that needs no seed, such as {method='calibrated'}."
                )
            )


class QuerySource(Source):
    can_draw = False

    def __init__(self, engine: Engine, options: Options) -> None:
        self._engine, self._table = engine, QueryTable(engine)
        named = NamedColumns.choose(self._table, self._table.peek, options)
        self.plan, options = named.plan, named.options
        self.is_grouped, self.segment_levels = options.by is not None, len(options.within or ())
        key_labels = [*(options.within or ()), *options.by] if options.by else []
        cluster_labels = options.unit[1] if options.unit else []
        self._keys = {f"key{number}": label for number, label in enumerate(key_labels)}
        self._clusters = {f"cluster{number}": label for number, label in enumerate(cluster_labels)}
        place: Any = self._table.labels.get_loc
        self._key_positions = {
            name: place(label) for name, label in (self._keys | self._clusters).items()
        }
        self._number_positions = {
            name: place(wanted.label) if wanted.position is None else named.needed[wanted.position]
            for name, wanted in self.plan.inputs.items()
        }
        for name in self._keys:
            engine.check_key(self._key_positions[name])

    @property
    def reads_every_column(self) -> bool:
        kinds = map(kind_of_dtype, map(self._table.dtype, self._number_positions.values()))
        return self._engine.has_durations or "duration" not in kinds

    def stream(self) -> Any:
        keys = set(self._key_positions.values())
        return self._table.stream(sorted({*keys, *self._number_positions.values()}), keys)

    def check(self, requests: Sequence[Request]) -> None:
        super().check(requests)
        if any(request.draw is not None for request in requests):
            raise ValueError(
                Message(
                    "A seeded method draws a weight for each row, so it needs the rows in a fixed "
                    "order, which a query does not have. Use {method='calibrated'}, which needs no "
                    "seed, or fetch the rows first, as with .collect()."
                )
            )
        if any(request.correlations for request in requests):
            raise ValueError(
                Message(
                    "This shape needs the covariances, which are not worked out in a query. Use "
                    "{shape='rectangle'} with {method='calibrated'}, or fetch the rows with "
                    ".collect()."
                )
            )

    def read(self, summarize: Callable[[Frame], Part]) -> Part:
        columns = {position: nw.col(name) for name, position in self._number_positions.items()}
        rows = QueryFrame(
            query=self._table.read(self._key_positions, self._number_positions),
            engine=self._engine,
            keys=list(self._keys),
            segment_levels=self.segment_levels,
            clusters=list(self._clusters),
            restore={
                name: partial(self._table.restored, position)
                for name, position in self._key_positions.items()
            },
            inputs={name: columns[position] for name, position in self._number_positions.items()},
        )
        return summarize(rows)
