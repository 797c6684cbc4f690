"""Rows as independent units. A unit is a row, or the rows of one cluster in one group.

Every estimate is a ratio of two sums over units; a plain mean has the denominator 1.
"""

from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import Codes, Floats, Ints
from pandas_randci.engine.passes import Tally
from pandas_randci.engine.threads import ROWS_WORTH_THREADS, map_threads


@dataclass(frozen=True)
class Ratio:
    """Each unit's share of a numerator and of its denominator, for which None stands for 1."""

    top: Floats
    bottom: Floats | None = None


@dataclass(frozen=True)
class Units:
    """One value column. A unit that misses something has NaN at the top of its value."""

    codes: Codes
    ratios: list[Ratio]
    """The value's, then the covariate's if there is one."""
    counts: Floats | None = None

    @property
    def is_plain(self) -> bool:
        return len(self.ratios) == 1 and self.ratios[0].bottom is None and self.counts is None

    @property
    def used_codes(self) -> Codes:
        missing = np.isnan(self.ratios[0].top)
        return np.where(missing, np.int32(-1), self.codes) if missing.any() else self.codes


def row_units(
    codes: Codes,
    values: Floats,
    per: Floats | None = None,
    weights: Floats | None = None,
    counts: Floats | None = None,
    covariate: Floats | None = None,
) -> Units:
    given = [option for option in (per, weights, counts, covariate) if option is not None]
    top = _product(values, weights)
    if given and not all(np.isfinite(own).all() for own in (values, *given)):
        # One sign for every infinity, so that no sum or product can turn it into a NaN.
        top = np.where(np.isinf([values, *given]).any(axis=0), np.inf, top)
        top[np.isnan([values, *given]).any(axis=0)] = np.nan
    for multiplier in (weights, counts):
        if multiplier is not None and not multiplier.all():
            codes = np.where(multiplier == 0, np.int32(-1), codes)
    ratios = [Ratio(top, weights if per is None else _product(per, weights))]
    if covariate is not None:
        # Never over `per`, which the treatment may have changed.
        ratios.append(Ratio(_product(covariate, weights), weights))
    return Units(codes, ratios, counts)


def _product(values: Floats, factors: Floats | None) -> Floats:
    return values if factors is None else values * factors


@dataclass(frozen=True)
class ClusterSums:
    """One value column, with an entry for each cluster of each group."""

    used: Floats
    missing: Floats
    terms: list[Floats]
    """The top and the bottom of each ratio."""

    @classmethod
    def of(cls, rows: Units, clusters: int) -> "ClusterSums":
        """The codes of `rows` number the clusters."""
        codes, ones = rows.used_codes, np.ones(len(rows.codes))
        parts = [part for ratio in rows.ratios for part in (ratio.top, ratio.bottom)]

        def add_up(part: Floats | None) -> Tally:
            return Tally.of(codes, _product(ones if part is None else part, rows.counts), clusters)

        tallies = map_threads(add_up, parts, worthwhile=len(codes) >= ROWS_WORTH_THREADS)
        left_out = rows.codes[codes != rows.codes]
        terms = [np.where(own.has_infinite, np.inf, own.total) for own in tallies]
        missing = np.bincount(left_out, minlength=clusters)
        return cls(tallies[0].count.astype(np.float64), missing.astype(np.float64), terms)

    @classmethod
    def merged(cls, parts: list["ClusterSums"], codes: Codes, clusters: int) -> "ClusterSums":
        """`codes` numbers the clusters of the parts, laid end to end."""
        fields = zip(*([part.used, part.missing, *part.terms] for part in parts), strict=True)
        used, missing, *terms = (
            add_by_code(codes, np.concatenate(own), clusters) for own in fields
        )
        return cls(used, missing, terms)

    def units(self, groups: Codes) -> Units:
        tops, bottoms = self.terms[::2], self.terms[1::2]
        codes = np.where(self.used > 0, groups, np.int32(-1))
        return Units(codes, list(map(Ratio, tops, bottoms)))


def add_by_code(codes: Codes | Ints, values: Floats, size: int) -> Floats:
    """No code may be negative."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)
