"""The source whose engine does the summing."""

from collections.abc import Callable, Sequence
from typing import Any

import narwhals.stable.v2 as nw

from pandas_randci.common.messages import Message
from pandas_randci.engine.sums import Request
from pandas_randci.sources.backend import Frame, Part, Source
from pandas_randci.sources.columns.arrow_types import unfit_key
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.options import Options
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.query.query_frame import QueryFrame
from pandas_randci.sources.query.schema import QueryTable


class QuerySource(Source):
    can_draw = False

    def __init__(self, query: Any, engine: Engine, options: Options) -> None:
        self._engine, self._table = engine, QueryTable(query, engine)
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
        for name, label in (self._keys | self._clusters).items():
            if self._table.types[self._key_positions[name]] == nw.Object:
                fix = "Fetch the rows first, with .collect()"
                raise unfit_key(label, "Object", "a query cannot group", fix)

    @property
    def reads_every_column(self) -> bool:
        kinds = (self._table.types[position] for position in self._number_positions.values())
        return self._engine.has_durations or all(kind != nw.Duration for kind in kinds)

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
        if not self.reads_every_column:
            raise TypeError(
                "This engine's durations cannot be summed in a query. Convert them to seconds."
            )

    def read(self, summarize: Callable[[Frame], Part]) -> Part:
        rows = QueryFrame(
            query=self._table.read(self._key_positions, self._number_positions),
            engine=self._engine,
            keys=list(self._keys),
            segment_levels=self.segment_levels,
            clusters=list(self._clusters),
            labels=self._keys | self._clusters,
        )
        return summarize(rows)
