"""Rows summed by group and cluster, for ``cluster=`` and ``paired=``. Batches of them merge."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Codes, Mask, Words
from pandas_randci.engine.in_memory import summarize_units
from pandas_randci.engine.integer_keys import number_pairs
from pandas_randci.engine.pseudo_values import PseudoValues
from pandas_randci.engine.sums import Request
from pandas_randci.engine.units import ClusterSums, Units, add_by_code, row_units
from pandas_randci.sources.base import Summary
from pandas_randci.sources.columns.values import Column, to_floats
from pandas_randci.sources.keys.groups import Groups, merge_keys, sorted_by_value
from pandas_randci.sources.keys.hashes import hashes_for
from pandas_randci.sources.pairs import (
    ChoosePairs,
    Pairs,
    PairSummary,
    split_keys,
    warn_of_unmatched,
)
from pandas_randci.sources.rows import Rows


def shared_cluster(key: Any) -> ValueError:
    return ValueError(
        f"The cluster {_as_typed(key)!r} lies in two of the groups being compared, so they are not "
        "independent. To compare each cluster with itself, pass it as paired= in the place of "
        "cluster=; all clusters then count equally, whatever their size. If groups reuse the "
        "same numbers for other clusters, name the group's key in cluster= too."
    )


def _as_typed(key: Any) -> Any:
    """With Python's scalars in the place of NumPy's, whose repr names their type."""
    if isinstance(key, tuple):
        return tuple(map(_as_typed, key))
    return key.item() if isinstance(key, np.generic) else key


def _number_units(groups: Groups, clusters: Groups) -> tuple[Codes, Groups, Groups]:
    """Each row's unit, and each unit's group and cluster. Rows without a cluster share a unit."""
    codes, group, cluster = number_pairs(groups.codes, clusters.codes + 1, len(clusters) + 1)
    by_unit = Groups(group.astype(np.int32), groups.keys)
    return codes, by_unit, Groups((cluster - 1).astype(np.int32), clusters.keys)


@dataclass(frozen=True)
class ClusterTotals:
    """An entry for each unit, in the order of the groups and then of the clusters' values."""

    groups: Groups
    clusters: Groups
    columns: list[ClusterSums]
    segment_levels: int
    rows: int

    @classmethod
    def of(cls, rows: Rows) -> "ClusterTotals":
        assert rows.clusters is not None
        clusters = rows.clusters
        if not (clusters.index.nlevels == 1 and clusters.index.dtype.kind in "iuf"):
            clusters = sorted_by_value(clusters)
        codes, groups, by_unit = _number_units(rows.groups, clusters)
        no_cluster = clusters.codes < 0
        if no_cluster.any():  # Such a row counts as a missing value.
            rows = replace(
                rows, columns=[own.mask(no_cluster) for own in map(_floats, rows.columns)]
            )
        columns = [ClusterSums.of(own, len(groups.codes)) for own in rows.units(codes)]
        return cls(groups, by_unit, columns, rows.segment_levels, len(codes))

    @classmethod
    def merged(cls, parts: list["ClusterTotals"]) -> "ClusterTotals":
        codes, groups, clusters = _number_units(
            _end_to_end([part.groups for part in parts]),
            _end_to_end([part.clusters for part in parts]),
        )
        by_column = zip(*(part.columns for part in parts), strict=True)
        columns = [ClusterSums.merged(list(own), codes, len(groups.codes)) for own in by_column]
        return cls(
            groups, clusters, columns, parts[0].segment_levels, sum(own.rows for own in parts)
        )

    @property
    def keys(self) -> pd.Index | None:
        return self.groups.keys

    def __len__(self) -> int:
        return len(self.groups.codes)

    def summarize(self, request: Request, compares_groups: bool) -> Summary:
        if compares_groups:
            self._refuse_shared_clusters()
        key_hashes = hashes_for(request, self.keys)
        columns = [
            _summarize(own.units(self.groups.codes), self._has_missing(own), key_hashes, request)
            for own in self.columns
        ]
        return Summary.of(self.keys, columns)

    def _has_missing(self, column: ClusterSums) -> Mask:
        return add_by_code(self.groups.codes, column.missing, len(self.groups)) > 0

    def _refuse_shared_clusters(self) -> None:
        segments = split_keys(self.groups.index, self.segment_levels)[0].codes[self.groups.codes]
        is_used = np.any([own.used > 0 for own in self.columns], axis=0)
        codes, _, cluster = number_pairs(
            segments[is_used], self.clusters.codes[is_used], len(self.clusters)
        )
        if len(cluster) < len(codes):
            raise shared_cluster(self.clusters.index[cluster[np.argmax(np.bincount(codes) > 1)]])

    def summarize_pairs(self, request: Request, choose: ChoosePairs) -> PairSummary:
        pairs = choose(self.groups.index)
        # The draw is that of `interval` on the differences, grouped by the same keys.
        key_hashes = hashes_for(request, self.keys)[pairs.group]
        columns = []
        for own in self.columns:
            has_missing = np.append(self._has_missing(own), False)
            either = has_missing[pairs.group] | has_missing[pairs.reference]
            columns.append(_summarize(self._differences(own, pairs), either, key_hashes, request))
        return PairSummary(pairs, columns)

    def _differences(self, column: ClusterSums, pairs: Pairs) -> Units:
        top, bottom = column.terms
        means = np.where(np.isinf(top), np.inf, top / bottom)
        sides = {"group": self.groups.codes, "cluster": self.clusters.codes, "mean": means}
        units = pd.DataFrame(sides).dropna()
        wanted = pd.DataFrame({"group": pairs.group, "reference": pairs.reference})
        matched = (
            wanted.reset_index(names="pair")
            .merge(units, on="group")
            .merge(units.set_axis(["reference", "cluster", "other"], axis=1))
            .sort_values(["pair", "cluster"])
        )
        sizes = np.bincount(units["group"], minlength=len(self.groups) + 1)
        warn_of_unmatched(
            int((sizes[pairs.group] + sizes[pairs.reference]).sum()) - 2 * len(matched)
        )
        own, other = matched["mean"].to_numpy(), matched["other"].to_numpy()
        gaps = np.where(np.isinf(own), np.inf, own - other)
        return row_units(matched["pair"].to_numpy(np.int32), gaps, covariate=other)


def _floats(column: Column) -> Column:
    return pd.Series(to_floats(column), copy=False)


def _summarize(
    units: Units, has_missing: Mask, key_hashes: Words, request: Request
) -> PseudoValues:
    found = summarize_units(units, key_hashes, request)
    return replace(found, moments=replace(found.moments, has_missing=has_missing))


def _end_to_end(parts: list[Groups]) -> Groups:
    """The parts' codes in one numbering."""
    merged = merge_keys([part.keys for part in parts])
    tables = np.split(merged.codes, np.cumsum([len(part) for part in parts]))
    codes = [
        np.append(table, np.int32(-1))[part.codes]
        for table, part in zip(tables, parts, strict=False)
    ]
    return Groups(np.concatenate(codes), merged.keys)
