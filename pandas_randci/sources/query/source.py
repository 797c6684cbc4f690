"""The source whose engine does the summing, and sends back one row for each group."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from pandas_randci.engine.moments import Moments
from pandas_randci.engine.pseudo_values import PseudoValues, centred
from pandas_randci.engine.sums import Request
from pandas_randci.sources.base import Source, Summary, refuse_if_rows_are_needed, warn_if_no_keys
from pandas_randci.sources.batches import GroupMoments
from pandas_randci.sources.clusters import shared_cluster
from pandas_randci.sources.columns.arrow_types import unfit_key
from pandas_randci.sources.columns.values import to_floats
from pandas_randci.sources.design import Design
from pandas_randci.sources.keys.groups import Groups, KeyFinder, crossed, from_levels, levels_of
from pandas_randci.sources.named import NamedColumns
from pandas_randci.sources.pairs import ChoosePairs, Pairs, PairSummary, warn_of_unmatched
from pandas_randci.sources.query import units as queries
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.query.moments import moments_query, read_moments
from pandas_randci.sources.query.schema import QueryTable, fetch
from pandas_randci.sources.rows import Table, bad_multiplier, number_series


class QuerySource(Source):
    can_draw = False

    def __init__(self, query: Any, engine: Engine, columns: Any, by: Any, design: Design) -> None:
        self._engine, self._table = engine, QueryTable(query, engine)
        named = NamedColumns.choose(self._table, self._table.peek, columns, by, design)
        self.layout, self._design = named.layout, named.design
        self.is_grouped, self.segment_levels = named.by is not None, named.segment_levels
        place = self._table.labels.get_loc
        key_labels = [*(named.design.within or ()), *named.by] if named.by else []
        cluster_labels = named.design.unit[1] if named.design.unit else []
        self._labels = {f"key{at}": label for at, label in enumerate(key_labels)}
        self._keys = list(self._labels)
        self._clusters = [f"cluster{at}" for at in range(len(cluster_labels))]
        self._labels |= dict(zip(self._clusters, cluster_labels, strict=True))
        self._positions: dict[str, Any] = {
            **{name: place(label) for name, label in (self._labels | design.numeric).items()},
            **{f"value{at}": named.needed[own] for at, own in enumerate(named.values)},
        }
        for name, label in self._labels.items():
            if self._table.types[self._positions[name]] == nw.Object:
                fix = "Fetch the rows first, with .collect()"
                raise unfit_key(label, "Object", "a query cannot group", fix)

    @property
    def reads_every_column(self) -> bool:
        numbers = (at for name, at in self._positions.items() if name not in self._labels)
        return self._engine.has_durations or all(
            self._table.types[at] != nw.Duration for at in numbers
        )

    def summarize(self, request: Request) -> Summary:
        return self.summarize_each([request])[0]

    def summarize_each(self, requests: Sequence[Request]) -> list[Summary]:
        self._check(requests)
        units = self._units(requests[0].complete_rows)
        found = self._group_moments(units)
        if self._clusters and self._design.compares_groups:
            self._refuse_shared_clusters(units)
        return [found.summary()] * len(requests)

    def summarize_pairs(self, request: Request, choose: ChoosePairs) -> PairSummary:
        self._check([request])
        means = queries.unit_means(self._units(complete=False), self._clusters)
        result = self._fetch_moments(means)
        alone = self._merged(result, means)
        assert alone.keys is not None
        pairs = choose(alone.keys)
        reference = self._reference_in_engine(result, pairs)
        matched = queries.paired_units(means, self._clusters, self.segment_levels, reference)
        result = self._fetch_moments(matched)
        pair_of_row = self._pair_of_each_row(result, matched.keys, pairs)
        rows, columns = np.flatnonzero(pair_of_row >= 0), []
        for at, each in enumerate(alone.columns):
            found = read_moments(result, matched.variables, at).take(rows)
            moments = Moments.merged([found], pair_of_row[rows].astype(np.int32), len(pairs.group))
            sizes, has_missing = np.append(each.n, 0), np.append(each.has_missing, False)
            unmatched = sizes[pairs.group] + sizes[pairs.reference] - 2 * moments.n
            warn_of_unmatched(int(unmatched.sum()))
            moments = replace(
                moments, has_missing=has_missing[pairs.group] | has_missing[pairs.reference]
            )
            columns.append(PseudoValues(centred(moments)))
        return PairSummary(pairs, columns)

    def _check(self, requests: Sequence[Request]) -> None:
        refuse_if_rows_are_needed(requests)
        if any(request.draw is not None for request in requests):
            raise ValueError(
                "A seeded method draws a weight for each row, so it needs the rows in a fixed "
                "order, which a query does not have. Use method='calibrated', which needs no seed, "
                "or fetch the rows first, as with .collect()."
            )
        if any(request.correlations for request in requests):
            raise ValueError(
                "This shape needs the covariances, which are not worked out in a query. Use "
                "shape='rectangle' with method='calibrated', or fetch the rows with .collect()."
            )
        if not self.reads_every_column:
            raise TypeError(
                "This engine's durations cannot be summed in a query. Convert them to seconds."
            )

    def _rows(self) -> Any:
        keys = {name: self._positions[name] for name in self._labels}
        numbers = {name: position for name, position in self._positions.items() if name not in keys}
        return self._table.read(keys, numbers)

    def _units(self, complete: bool) -> queries.UnitQuery:
        frame = self._rows().drop_nulls(self._keys) if self._keys else self._rows()
        columns, options = len(self.layout.columns), list(self._design.numeric)
        units = queries.row_units(frame, self._keys, self._clusters, columns, options, complete)
        return queries.cluster_units(units, self._clusters) if self._clusters else units

    def _fetch_moments(self, units: queries.UnitQuery) -> Table:
        result = fetch(moments_query(units, self._engine.has_quick_windows))
        for name in units.checks:
            values = to_floats(result.column("", name))
            for value in values[~np.isnan(values)]:
                raise bad_multiplier(name.removeprefix("bad_"), float(value))
        return result

    def _group_moments(self, units: queries.UnitQuery) -> GroupMoments:
        return self._merged(self._fetch_moments(units), units)

    def _merged(self, result: Table, units: queries.UnitQuery) -> GroupMoments:
        """The engine's rows in pandas' order."""
        groups = self._groups(result, units.keys)
        if not len(groups):
            rows = fetch(self._rows().head(1).select(nw.len())).values(0).item()
            warn_if_no_keys(rows, 0)
        parts = [read_moments(result, units.variables, at) for at in range(units.columns)]
        columns = [Moments.merged([own], groups.codes, len(groups)) for own in parts]
        return GroupMoments(groups.keys, columns, len(groups.codes))

    def _groups(self, result: Table, names: list[str]) -> Groups:
        if not names:
            return Groups.single(len(result.index))
        columns = (
            result.column("", name).rename(self._labels[name.removeprefix("other_")])
            for name in names
        )
        return crossed([number_series(column) for column in columns])

    def _refuse_shared_clusters(self, units: queries.UnitQuery) -> None:
        is_used = queries.any_of(~nw.col(f"top{at}").is_null() for at in range(units.columns))
        grouped = units.frame.filter(is_used).group_by(
            *self._keys[: self.segment_levels], *self._clusters
        )
        shared = fetch(grouped.agg(nw.len().alias("groups")).filter(nw.col("groups") > 1).head(1))
        if len(shared.index):
            raise shared_cluster(self._groups(shared, self._clusters).index[0])

    def _reference_in_engine(self, result: Table, pairs: Pairs) -> list[Any] | None:
        """The reference's key as the engine itself gave it, which it can compare."""
        if pairs.reference_key is None or not (pairs.reference >= 0).any():
            return None
        arms = self._keys[self.segment_levels :]
        if not all(_has_literals(self._table.types[self._positions[name]]) for name in arms):
            return None  # The engine then matches every pair, and we pick ours.
        row = np.argmax(self._groups(result, self._keys).codes == pairs.reference.max())
        return [result.column("", name).iloc[row] for name in arms]

    def _pair_of_each_row(self, result: Table, names: list[str], pairs: Pairs) -> Any:
        """-1 for a row that is not wanted, such as a pair in reverse."""
        groups = self._groups(result, names)
        levels, finder = levels_of(groups.index[groups.codes]), KeyFinder(pairs.keys)
        own, segment = levels[: len(self._keys)], levels[: self.segment_levels]
        found = [
            finder.positions(from_levels(keys)) for keys in (own, segment + levels[len(own) :])
        ]
        wanted = pd.MultiIndex.from_arrays([pairs.group, pairs.reference])
        return wanted.get_indexer(pd.MultiIndex.from_arrays(found))


def _has_literals(kind: Any) -> bool:
    """Whether every engine can compare such a column with one of its values from Python."""
    plain = (nw.String, nw.Categorical, nw.Enum, nw.Boolean, nw.Date, nw.Datetime)
    return bool(kind.is_numeric() or kind in plain)
