"""The verbs for rows that are at hand: a whole table's, or one batch's."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import AnyArray, Codes, Floats, Mask
from pandas_randci.engine import passes
from pandas_randci.engine.integer_keys import number_pairs
from pandas_randci.engine.moments import build_order
from pandas_randci.engine.threads import ROWS_WORTH_THREADS, map_threads
from pandas_randci.engine.totals import add_up, product_sums, scan_column
from pandas_randci.sources.backend import (
    Frame,
    GroupTotals,
    Job,
    Products,
    Total,
    of_reference,
    total_name,
)
from pandas_randci.sources.keys.groups import Groups, merge_keys, sorted_by_value
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.sources.references import ChoosePairs, Pairs, split_keys

# The share of a sum of squares that may be owed to the mean.
_MOSTLY = 0.99


@dataclass(frozen=True)
class ArrayFrame(Frame):
    groups: Groups
    segment_levels: int
    """How many of the keys' first levels come from ``within=``."""
    clusters: Groups | None
    columns: dict[str, Floats | Callable[[], Floats]]
    """A function makes its column at each use, so that few converted copies are alive at once."""
    is_query = False

    def __len__(self) -> int:
        return len(self.groups.codes)

    def column(self, name: str) -> Floats:
        column = self.columns[name]
        return column() if callable(column) else column

    def when(self, condition: Mask, then: Any, otherwise: Any = None) -> AnyArray:
        if np.ndim(then) and condition.all():
            return np.asarray(then)
        return np.where(condition, then, np.nan if otherwise is None else otherwise)

    def is_missing(self, column: Floats) -> Mask:
        return np.isnan(column)

    def floor(self, column: Floats) -> Floats:
        return np.floor(column)

    def size(self, column: Floats) -> Floats:
        return np.abs(column)

    @property
    def _clusters(self) -> Groups:
        assert self.clusters is not None
        return self.clusters

    def has_cluster(self) -> Mask:
        return self._clusters.codes >= 0

    def refusing(self, where: Mask, column: Floats, error: Callable[[float], Exception]) -> Frame:
        if where.any() and (where := where & (self.groups.codes >= 0)).any():
            raise error(float(column[where][0]))
        return self

    def totals(self, jobs: Sequence[Job]) -> GroupTotals:
        by_job = _run(jobs, self.groups.codes, len(self.groups))
        return GroupTotals(self.groups.keys, by_job, has_rows=len(self) > 0)

    def sum_by_cluster(self, jobs: Sequence[Job]) -> "ArrayFrame":
        """In the order of the groups and then of the clusters' values, which a seed relies on."""
        clusters = self._clusters
        if not (clusters.index.nlevels == 1 and clusters.index.dtype.kind in "iuf"):
            clusters = sorted_by_value(clusters)
        # Rows without a group stay, to tell them from no rows at all.
        codes, group, cluster = number_pairs(
            self.groups.codes + 1, clusters.codes + 1, len(clusters) + 1
        )
        return ArrayFrame(
            Groups((group - 1).astype(np.int32), self.groups.keys),
            self.segment_levels,
            Groups((cluster - 1).astype(np.int32), clusters.keys),
            {**_by_name(_run(jobs, codes, len(group)))},
        )

    @classmethod
    def merged(cls, parts: list["ArrayFrame"]) -> "ArrayFrame":
        """The sums by cluster of several batches, as one."""
        names = list(parts[0].columns)
        columns = {name: np.concatenate([part.column(name) for part in parts]) for name in names}
        groups = _end_to_end([part.groups for part in parts])
        clusters = _end_to_end([part._clusters for part in parts])
        every_row = np.ones(len(groups.codes), bool)
        stacked = ArrayFrame(groups, parts[0].segment_levels, clusters, {})
        summed = stacked.sum_by_cluster(
            [lambda: {name: Total("sum", columns[name], every_row) for name in names}]
        )
        return replace(summed, columns={name: summed.total(name, 0) for name in names})

    def with_group_totals(self, jobs: Sequence[Job]) -> Frame:
        by_row = {
            name: functools.partial(np.append(by_group, np.nan).take, self.groups.codes)
            for name, by_group in _by_name(self.totals(jobs).by_job).items()
        }
        return replace(self, columns={**self.columns, **by_row})

    def with_cluster_count(self, name: str, where: Mask) -> Frame:
        segments = split_keys(self.groups.index, self.segment_levels)[0]
        segment_codes = np.append(segments.codes, np.int32(-1))[self.groups.codes]
        codes, _, cluster = number_pairs(segment_codes, self._clusters.codes, len(self._clusters))
        counts = add_up(_only(codes, where), None, len(cluster))
        return replace(self, columns={**self.columns, name: np.append(counts, 0.0)[codes]})

    def a_cluster(self, where: Mask) -> Any:
        return self._clusters.index[self._clusters.codes[where].min()]

    def matched(
        self, columns: dict[str, Floats], jobs: Sequence[Job], choose: ChoosePairs
    ) -> tuple[Frame, Pairs, GroupTotals]:
        pairs = choose(self.groups.index)
        sides = pd.DataFrame({"group": self.groups.codes, "cluster": self._clusters.codes})
        sides = sides[self.has_cluster() & (self.groups.codes >= 0)].reset_index(names="row")
        found = (
            pd.DataFrame({"group": pairs.group, "reference": pairs.reference})
            .reset_index(names="pair")
            .merge(sides, on="group")
            .merge(sides.set_axis(["reference_row", "reference", "cluster"], axis=1))
            .sort_values(["pair", "cluster"])
        )
        rows, reference_rows = found["row"].to_numpy(), found["reference_row"].to_numpy()
        both = {name: column[rows] for name, column in columns.items()}
        both |= {of_reference(name): column[reference_rows] for name, column in columns.items()}
        # With the group's key, a seed draws as `interval` would on the differences.
        groups = Groups(found["pair"].to_numpy(np.int32), self.groups.index[pairs.group])
        return ArrayFrame(groups, 0, None, {**both}), pairs, self.totals(jobs)

    def used_codes(self, where: Mask | None) -> Codes:
        return _only(self.groups.codes, where)

    def fingerprint(self) -> int:
        """Shows that two passes saw the same rows in the same order."""
        from pandas_randci.engine import hash_kernels

        parts = [(np.arange(1, dtype=np.int32), hash_keys(self.groups.keys).sum(keepdims=True))]
        parts += [(self.groups.codes, self.column(name).view(np.uint64)) for name in self.columns]
        return hash(
            tuple(int(hash_kernels.fingerprint(*map(passes.read_only, part))) for part in parts)
        )


def _only(codes: Codes, where: Mask | None) -> Codes:
    return codes if where is None or where.all() else np.where(where, codes, np.int32(-1))


def _run(jobs: Sequence[Job], codes: Codes, groups: int) -> list[dict[Any, Floats]]:
    is_long = len(codes) >= ROWS_WORTH_THREADS

    def run(job: Job) -> dict[Any, Floats]:
        asked = job()

        def answer(name: Any) -> dict[Any, Floats]:
            wanted = asked[name]
            if isinstance(wanted, Products):
                return _products(wanted, _only(codes, wanted.where), groups)
            how, column, where = wanted
            if how in ("min", "max"):
                tally = passes.Tally.of(_only(codes, where), column, groups)
                return {name: tally.lowest if how == "min" else tally.highest}
            where = ~np.isnan(column) if where is None and column is not None else where
            if where is not None and not where.any():
                return {name: np.zeros(groups)}
            return {name: add_up(_only(codes, where), column if how == "sum" else None, groups)}

        answers = map_threads(answer, list(asked), worthwhile=is_long)
        return {name: total for found in answers for name, total in found.items()}

    return map_threads(run, jobs, worthwhile=is_long)


def _products(wanted: Products, codes: Codes, groups: int) -> dict[Any, Floats]:
    variables, columns = list(wanted.variables), list(wanted.variables.values())
    found: dict[Any, Floats] = {}
    if wanted.is_raw and len(variables) == 1 and wanted.repeats is None:
        origin, skips_missing = np.zeros(groups), wanted.where is None
        *sums, least, greatest, _ = scan_column(codes, columns[0], origin, skips_missing)
        # A second pass about the means takes a fifth of the time of the rules' own second scan.
        if ((sums[1] ** 2 > _MOSTLY * sums[0] * sums[2]) & (least < greatest)).any():
            origin = np.clip(sums[1] / sums[0], least, greatest)
            *sums, _, _, _ = scan_column(codes, columns[0], origin, skips_missing)
        found["origin", variables[0]], lowest, highest = origin, [least], [greatest]
    else:
        steps = [
            (earlier, variables.index(last)) for earlier, last in build_order(wanted.exponents)
        ]
        sums, lowest, highest = map(
            list, product_sums(codes, groups, columns, steps, wanted.repeats)
        )
    if wanted.is_raw:
        for variable, least, greatest in zip(variables, lowest, highest, strict=True):
            found |= {("lowest", variable): least, ("highest", variable): greatest}
    return found | dict(zip(wanted.exponents, sums, strict=False))


def _by_name(by_job: list[dict[Any, Floats]]) -> dict[str, Floats]:
    return {
        total_name(name, job): total
        for job, totals in enumerate(by_job)
        for name, total in totals.items()
    }


def _end_to_end(parts: list[Groups]) -> Groups:
    """The parts' codes in one numbering."""
    merged = merge_keys([part.keys for part in parts])
    tables = np.split(merged.codes, np.cumsum([len(part) for part in parts]))
    codes = [
        np.append(table, np.int32(-1))[part.codes]
        for table, part in zip(tables, parts, strict=False)
    ]
    return Groups(np.concatenate(codes), merged.keys)
