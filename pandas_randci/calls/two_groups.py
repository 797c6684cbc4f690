"""What the calls that compare groups share: from their arguments to a contrast for each metric."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import (
    advice_for,
    as_json,
    recorded,
    recorded_covariate,
    seed_for,
)
from pandas_randci.common.arrays import AnyArray, Floats
from pandas_randci.common.checks import Seed, check_level, check_table_size
from pandas_randci.common.messages import Message, function
from pandas_randci.common.warnings import warn_later
from pandas_randci.engine.moments import DEGREE
from pandas_randci.engine.sums import Request, Sums
from pandas_randci.methods.base import DifferenceMethod, Method, PivotMethod
from pandas_randci.methods.contrasts import Adjusted, Contrast, Independent, Paired, status_of
from pandas_randci.methods.ends import Status, Tails
from pandas_randci.methods.registry import choose_method
from pandas_randci.results.result_table import Fields, build_table
from pandas_randci.sources.backend import Source
from pandas_randci.sources.columns.choosing import Layout
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.sources.references import Pairs, choose_pairs
from pandas_randci.summing.summaries import Summary, summarize, summarize_pairs


@dataclass(frozen=True)
class Comparison:
    method: PivotMethod
    tails: Tails
    level: float
    options: Options
    layout: Layout
    attrs: dict[str, Any]
    summary: Summary
    pairs: Pairs
    contrasts: list[Contrast]
    """By metric."""

    @property
    def rows(self) -> int:
        return len(self.pairs.group) * len(self.contrasts)

    @property
    def tail(self) -> float:
        return self.tails.tail(self.level, self.rows)

    def method_for(self, contrast: Contrast) -> PivotMethod:
        """A metric with a negative value may need another method than the call's."""
        return self.method._for_signs(
            any(sums.has_negative.any() for sums in contrast.sides(1.0, 1.0))
        )

    def status(self, sides: tuple[Sums, ...]) -> AnyArray:
        status = status_of(self.method, sides, self.options.skipna)
        status[self.pairs.reference < 0] = Status.too_few
        return status

    def shown(self, estimate: Floats, status: AnyArray) -> Floats:
        """Without the estimates that have no reference, or that a missing value voids."""
        return np.where((self.pairs.reference < 0) | (status == Status.missing), np.nan, estimate)

    def table(self, blocks: Sequence[Fields], in_data_units: frozenset[str]) -> pd.DataFrame:
        """`blocks` has each metric's columns from the estimate on."""
        counted, advice = [], advice_for(self.options)
        for contrast, block in zip(self.contrasts, blocks, strict=True):
            sides = contrast.sides(1.0, 1.0)
            n_reference = np.where(self.pairs.reference < 0, 0, sides[-1].shown.n)
            counted.append({"n": sides[0].shown.n, "n_reference": n_reference, **block})
            if self._void_if_explained(contrast, sides, counted[-1]):
                advice[Status.constant] = "A width of 0 is no evidence."
        if "lift" in blocks[0]:
            advice[Status.unbounded] = Message(
                "A lift is unbounded where the reference's mean cannot be told from 0; "
                "{difference()} still has both ends."
            )
        return build_table(
            self.layout,
            self.pairs.index(),
            counted,
            self.attrs,
            advice=advice,
            with_units=in_data_units,
        )

    def _void_if_explained(
        self, contrast: Contrast, sides: tuple[Sums, ...], block: Fields
    ) -> bool:
        """Whether a covariate explains a metric in full, and so leaves only rounding to test."""
        if not isinstance(contrast, Adjusted):
            return False
        varied = (contrast.group.sums().std > 0) | (contrast.reference.sums().std > 0)
        is_explained = varied & (self.status(sides) == Status.constant)
        block["status"][is_explained] = Status.constant
        for name, values in block.items():
            if name.endswith(("low", "high", "pvalue")):
                values[is_explained] = np.nan
        warn_later(
            Message(
                "In {count} comparison(s) the covariate explains the whole metric, so they have no "
                "interval and no p-value. It may be a copy of the metric: name a column that was "
                "measured before the treatment, or leave out {covariate=}."
            ),
            int(is_explained.sum()),
        )
        return bool(is_explained.any())


def compare_groups(
    call: str,
    data: Any,
    options: Options,
    *,
    reference: Any,
    method: str | Method,
    confidence_level: float,
    tails: Tails,
    rng: Seed,
) -> Comparison:
    label, chosen = choose_method(method)
    # Matched units make one sample, which any pivot can take.
    if not isinstance(chosen, DifferenceMethod if options.paired is None else PivotMethod):
        raise ValueError(
            Message(
                "{method=} has no {call}. Use {'calibrated'}, {'moderated'}, {'t'}, {'signflip'} "
                "or {'hall'}.",
                method=label,
                call=call,
            )
        )
    level, seed = check_level(confidence_level), seed_for(rng, chosen)
    request = chosen._request(seed)
    if options.is_experiment:  # Its checks use the fourth powers.
        request = replace(request, degree=DEGREE)
    options.check_method(label, request)
    source = open_source(data, options, [request])
    if not source.is_grouped:
        raise ValueError(
            Message("{call} compares groups. Name their key with {by=}.", call=function(call))
        )
    summary, pairs, contrasts = _contrasts(source, request, reference, options.paired is not None)
    check_table_size(len(pairs.group), len(contrasts))
    if options.paired is None:
        chosen._warn_of_signs(source.plan.layout.columns, summary.sums)
    attrs, key = recorded(label, level, seed, tails.simultaneous, options), pairs.reference_key
    attrs["reference"] = as_json(key[0] if key is not None and len(key) == 1 else key)
    attrs["covariate"], layout = recorded_covariate(source.plan), source.plan.layout
    return Comparison(chosen, tails, level, options, layout, attrs, summary, pairs, contrasts)


def _contrasts(
    source: Source, request: Request, reference: Any, is_paired: bool
) -> tuple[Summary, Pairs, list[Contrast]]:
    def choose(keys: pd.Index | None) -> Pairs:
        assert keys is not None
        return choose_pairs(keys, source.segment_levels, reference)

    if is_paired:
        pairs, summary = summarize_pairs(source, request, choose)
        return summary, pairs, [Paired(differences) for differences in summary.pseudo_values]
    summary = summarize(source, request)
    pairs = choose(summary.keys)
    contrasts: list[Contrast] = []
    for sums, metric in itertools.zip_longest(summary.sums, summary.pseudo_values):
        if metric is not None and metric.has_covariate:
            contrasts.append(Adjusted.of(metric.take(pairs.group), metric.take(pairs.reference)))
        else:
            contrasts.append(Independent(sums.take(pairs.group), sums.take(pairs.reference)))
    return summary, pairs, contrasts
