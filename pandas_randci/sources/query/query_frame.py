"""The verbs for a query, whose engine does the summing and sends back a row for each group."""

import functools
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from pandas_randci.common import checks
from pandas_randci.common.arrays import Floats, Ints
from pandas_randci.sources.backend import (
    Asked,
    Frame,
    GroupTotals,
    Job,
    Total,
    of_reference,
    unsteady,
)
from pandas_randci.sources.columns.values import Column, to_floats
from pandas_randci.sources.keys.groups import Groups, KeyFinder, crossed, from_levels, levels_of
from pandas_randci.sources.query.aggregates import LEFT_OUT, Aggregates, indicator, on_all_rows
from pandas_randci.sources.query.engines import Engine
from pandas_randci.sources.query.schema import PACKED, fetch
from pandas_randci.sources.references import ChoosePairs, Pairs
from pandas_randci.sources.table import Table, number_series

# Threads add up in another order in each scan.
_ROUNDING = 1e-9
_ALL_ROWS = 2**62


@dataclass(frozen=True)
class QueryFrame(Frame):
    query: Any
    engine: Engine
    keys: list[str]
    segment_levels: int
    clusters: list[str]
    restore: dict[str, Callable[[Column], Column]]
    """Gives each fetched key and cluster its own values and label."""
    inputs: dict[str, Any] = field(default_factory=dict)
    """Inputs that read one column are one expression, so that their sums can be shared."""
    refusals: dict[str, Callable[[float], Exception]] = field(default_factory=dict)
    """By the name of a column that is NULL unless its row is at fault."""
    is_query = True

    def column(self, name: str) -> Any:
        return self.inputs[name] if name in self.inputs else nw.col(name)

    def when(self, condition: Any, then: Any, otherwise: Any = None) -> Any:
        chosen = nw.when(condition).then(then)
        return chosen if otherwise is None else chosen.otherwise(otherwise)

    def is_missing(self, column: Any) -> Any:
        return column.is_null()

    def floor(self, column: Any) -> Any:
        return column.floor()

    def size(self, column: Any) -> Any:
        return column.abs()

    def has_cluster(self) -> Any:
        return _are_present(self.clusters)

    def refusing(self, where: Any, column: Any, error: Callable[[float], Exception]) -> Frame:
        name = f"refused{len(self.refusals)}"
        query = self.query.with_columns(self.when(where, column).alias(name))
        return replace(self, query=query, refusals={**self.refusals, name: error})

    def _grouped(self, aggregates: Aggregates, keys: list[str], to_fetch: bool = False) -> Any:
        query = self.query.select(*keys, *self.refusals, **aggregates.terms)
        if self.engine.repeats_terms:
            query = query.head(_ALL_ROWS)
        sums = [*aggregates.sums, *(nw.col(name).min() for name in self.refusals)]
        if to_fetch and keys and self.engine.packs_sums:
            sums = [nw.struct(*sums).alias(PACKED)]
        return query.group_by(*keys).agg(*sums) if keys else query.select(*sums)

    def sum_by_cluster(self, jobs: Sequence[Job]) -> Frame:
        aggregates = Aggregates(_asked(jobs), self.engine)
        return replace(self, query=self._grouped(aggregates, [*self.keys, *self.clusters]))

    def with_group_totals(self, jobs: Sequence[Job]) -> Frame:
        aggregates, keys = Aggregates(_asked(jobs), self.engine), self.keys
        if self.engine.has_quick_windows:
            query = self.query.with_columns(**aggregates.terms)
            windows = (total.over(*keys) if keys else total for total in aggregates.sums)
            return replace(self, query=query.with_columns(windows).drop(*aggregates.terms))
        totals = replace(self, refusals={})._grouped(aggregates, keys)
        how = {"on": keys} if keys else {"how": "cross"}
        return replace(self, query=self.query.join(totals, **how))

    def with_cluster_count(self, name: str, where: Any) -> Frame:
        query = self.query.with_columns(indicator(where & _are_present(self.keys)).alias(name))
        keys = [*self.keys[: self.segment_levels], *self.clusters]
        return replace(self, query=self.engine.summed_over(query, name, keys))

    def a_cluster(self, where: Any) -> Any:
        found = fetch(self.query.filter(where).select(*self.clusters).head(1))
        if not len(found.index):
            raise unsteady()
        return self._groups(found, self.clusters).index[0]

    def matched(
        self, columns: dict[str, Any], jobs: Sequence[Job], choose: ChoosePairs
    ) -> tuple[Frame, Pairs, GroupTotals]:
        segments, arms = self.keys[: self.segment_levels], self.keys[self.segment_levels :]
        # A key sent back as a literal might not equal itself, but the engine's text for it does.
        texts = {
            arm: nw.col(arm).cast(nw.String) for arm in arms if _has_exact_text(self.query, arm)
        }
        clusters = Total("sum", where=self.has_cluster())
        aggregates = Aggregates([*_asked(jobs), {"clusters": clusters}], self.engine)
        grouped = self._grouped(aggregates, self.keys, to_fetch=True)
        result = self._fetch(
            grouped.with_columns(text.alias(f"text_{arm}") for arm, text in texts.items()),
            len(jobs),
        )
        alone, rows = self._read(result, aggregates), self._arranged(result)[1]
        assert alone.keys is not None
        pairs = choose(alone.keys)

        shared = [*segments, *self.clusters]
        group = reference = self.query.select(*self.keys, *self.clusters, **columns)
        if pairs.reference_key is not None and (pairs.reference >= 0).any():
            row = rows[pairs.reference.max()]
            for arm, text in texts.items():
                reference = reference.filter(text == result.column("", f"text_{arm}").iloc[row])
        reference = reference.select(
            *shared, *(nw.col(name).alias(of_reference(name)) for name in (*arms, *columns))
        )
        joined = _MatchedFrame(
            query=group.join(reference, on=shared),
            engine=self.engine,
            keys=[*self.keys, *map(of_reference, arms)],
            segment_levels=self.segment_levels,
            clusters=self.clusters,
            restore=self.restore | {of_reference(arm): self.restore[arm] for arm in arms},
            pairs=pairs,
            columns=list(columns),
            sizes=alone.by_job[-1]["clusters"],
        )
        return joined, pairs, replace(alone, by_job=alone.by_job[:-1])

    def totals(self, jobs: Sequence[Job]) -> GroupTotals:
        asked = _asked(jobs)
        if (hopeful := on_all_rows(asked)) is None:
            return self._run(asked, len(jobs))
        found = self._run(hopeful, len(jobs))
        if (found.by_job[-1][LEFT_OUT] > 0).any():
            found = self._run([*asked, hopeful[-1]], len(jobs))
            if np.isnan(found.by_job[-1][LEFT_OUT]).all():  # Now there are no rows.
                raise unsteady()
        return replace(found, by_job=found.by_job[:-1])

    def _run(self, asked: list[Asked], columns: int) -> GroupTotals:
        aggregates = Aggregates(asked, self.engine)
        grouped = self._grouped(aggregates, self.keys, to_fetch=True)
        return self._read(self._fetch(grouped, columns), aggregates)

    def _read(self, result: Table, aggregates: Aggregates) -> GroupTotals:
        keys, rows = self._arranged(result)
        for name, error in self.refusals.items():
            values = _numbers(result, name, rows)
            for value in values[~np.isnan(values)]:
                raise error(float(value))
        by_job = [
            {entry: _numbers(result, name, rows) for entry, name in names.items()}
            for names in aggregates.names
        ]
        return GroupTotals(keys, by_job, has_rows=len(result.index) > 0)

    def _fetch(self, grouped: Any, columns: int) -> Table:
        """No more groups than a table may have, and a row for those without a key."""
        most = checks.MAX_TABLE_ROWS // columns
        if not self.keys:
            return fetch(grouped)
        result = fetch(grouped.head(most + 2))
        if len(result.index) > most:
            keyed = grouped.filter(_are_present(self.keys)).select(nw.len())
            checks.check_table_size(int(fetch(keyed).values(0).item()), columns)
            return fetch(grouped)
        return result

    def _arranged(self, result: Table) -> tuple[pd.Index | None, Ints]:
        """The groups in pandas' order, and the result's row for each; -1 where it has none."""
        groups = self._groups(result, self.keys)
        rows = np.full(len(groups) + 1, -1)
        rows[groups.codes] = np.arange(len(groups.codes))
        if np.count_nonzero(groups.codes >= 0) > len(groups):
            raise TypeError(
                "The engine tells keys apart that are equal once they are fetched, such as two "
                "spellings of one date. Store each key in one form, or cast it to text to keep "
                "them apart."
            )
        return groups.keys, rows[:-1]

    def _groups(self, result: Table, names: list[str]) -> Groups:
        if not names:
            return Groups.single(len(result.index))
        columns = (self.restore[name](result.column("", name)) for name in names)
        return crossed([number_series(column) for column in columns])


@dataclass(frozen=True, kw_only=True)
class _MatchedFrame(QueryFrame):
    """Its keys are the group's, and then the other group's without the segment.

    A join reads the source once for each side. So each reference is matched with itself too, and
    must find all the clusters that an earlier scan counted, with the same values on both sides.
    """

    pairs: Pairs
    columns: list[str]
    sizes: Floats
    """Each group's count of clusters."""

    @property
    def _references(self) -> Ints:
        return np.unique(self.pairs.reference[self.pairs.reference >= 0])

    def totals(self, jobs: Sequence[Job]) -> GroupTotals:
        check: dict[Any, Any] = {"clusters": Total("sum", where=self.has_cluster())}
        for name in self.columns:
            group, reference = nw.col(name) / 2, nw.col(of_reference(name)) / 2
            check[f"gap_{name}"] = Total("max", (group - reference).abs())
            check[f"size_{name}"] = Total("max", group.abs())
        found, count = super().totals([*jobs, check.copy]), len(self.pairs.group)
        seen = {name: total[count:] for name, total in found.by_job[-1].items()}
        differ = (seen[f"gap_{name}"] > _ROUNDING * seen[f"size_{name}"] for name in self.columns)
        counts = np.nan_to_num([seen["clusters"], self.sizes[self._references]])
        if (counts[0] != counts[1]).any() or any(map(np.any, differ)):
            raise unsteady()
        by_job = [{name: total[:count] for name, total in job.items()} for job in found.by_job[:-1]]
        return replace(found, by_job=by_job)

    def _arranged(self, result: Table) -> tuple[pd.Index | None, Ints]:
        """The engine has matched more pairs than are wanted, such as each in reverse."""
        groups, pairs = self._groups(result, self.keys), self.pairs
        rows = np.flatnonzero(groups.codes >= 0)
        levels, finder = levels_of(groups.index[groups.codes[rows]]), KeyFinder(pairs.keys)
        group, reference = levels[: pairs.keys.nlevels], levels[pairs.keys.nlevels :]
        sides = group, levels[: self.segment_levels] + reference
        found = pd.MultiIndex.from_arrays([finder.positions(from_levels(keys)) for keys in sides])
        wanted = pd.MultiIndex.from_arrays(
            [np.append(side, self._references) for side in (pairs.group, pairs.reference)]
        )
        places, row_of_pair = wanted.get_indexer(found), np.full(len(wanted) + 1, -1)
        row_of_pair[places] = rows
        return pairs.keys[pairs.group], row_of_pair[:-1]


def _asked(jobs: Sequence[Job]) -> list[Asked]:
    return [job() for job in jobs]


def _has_exact_text(query: Any, key: str) -> bool:
    """Whether every engine can write such a key as text, and equal keys as the same text."""
    try:
        kind = query.select(key).collect_schema()[key]
    except ValueError:  # Narwhals has no decimal of over 38 digits.
        return False
    plain = (nw.String, nw.Categorical, nw.Enum, nw.Boolean, nw.Date, nw.Datetime)
    return bool(kind.is_integer() or kind in plain)


def _numbers(result: Table, name: str, rows: Ints) -> Floats:
    return np.append(to_floats(result.column("", name)), np.nan)[rows]


def _are_present(names: Iterable[str]) -> Any:
    return functools.reduce(operator.and_, (~nw.col(name).is_null() for name in names))
