"""What `difference` and `lift` share: from their arguments to a contrast for each column."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls.arguments import as_json, recorded
from pandas_randci.common.arrays import AnyArray
from pandas_randci.common.checks import Seed, check_flag, check_level, check_table_size, choose_seed
from pandas_randci.engine.sums import Request, Sums
from pandas_randci.methods.base import DifferenceMethod, Method, PivotMethod
from pandas_randci.methods.contrasts import Adjusted, Contrast, Independent, Paired, status_of
from pandas_randci.methods.ends import Status, Tails
from pandas_randci.methods.registry import choose_method
from pandas_randci.results.tables import Fields, build_table
from pandas_randci.sources.base import Source
from pandas_randci.sources.design import Design
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.pairs import Pairs, choose_pairs


@dataclass(frozen=True)
class Comparison:
    """The settings that all columns share."""

    method: PivotMethod
    tails: Tails
    tail: float
    rows: int
    skipna: bool
    lacks_reference: AnyArray

    def status(self, sums: tuple[Sums, ...]) -> AnyArray:
        status = status_of(self.method, sums, self.skipna)
        status[self.lacks_reference] = Status.too_few
        return status


def compare_groups(
    name: str,
    measure: Callable[[Comparison, Contrast], Fields],
    data: Any,
    columns: Any,
    *,
    by: Any,
    reference: Any,
    method: str | Method,
    confidence_level: float,
    alternative: str,
    simultaneous: bool,
    skipna: bool,
    rng: Seed,
    **options: Any,
) -> pd.DataFrame:
    """The table of the call `name`. `measure` gives the columns from the estimate on."""
    design = Design(**options, compares_groups=True)
    label, chosen = choose_method(method)
    # Matched units make one sample, which any pivot can take.
    if not isinstance(chosen, DifferenceMethod if design.paired is None else PivotMethod):
        raise ValueError(
            f"method={label!r} has no {name}. Use 'calibrated', 't', 'signflip' or 'hall'."
        )
    level, tails = check_level(confidence_level), Tails(alternative, simultaneous)
    skipna, seed = check_flag("skipna", skipna), choose_seed(rng)
    request = chosen._request(seed)
    design.check(label, request)
    source = open_source(data, columns, by, design, [request])
    if not source.is_grouped:
        raise ValueError(f"{name} compares groups. Name their key with by=.")
    pairs, contrasts = _contrasts(source, request, reference, design)
    check_table_size(len(pairs.group), len(contrasts))
    rows, lacking = len(pairs.group) * len(contrasts), pairs.reference < 0
    comparison = Comparison(chosen, tails, tails.tail(level, rows), rows, skipna, lacking)

    blocks: list[Fields] = []
    for contrast in contrasts:
        sums, block = contrast.sides(1.0, 1.0), dict(measure(comparison, contrast))
        block[name] = np.where(lacking | (block["status"] == Status.missing), np.nan, block[name])
        blocks.append({"n": sums[0].n, "n_reference": np.where(lacking, 0, sums[-1].n), **block})
    layout, key = source.layout, pairs.reference_key
    if name == "lift":  # It has no unit.
        layout = replace(layout, durations=(False,) * len(contrasts))
    attrs = recorded(label, level, seed, simultaneous, design)
    attrs["reference"] = as_json(key[0] if key is not None and len(key) == 1 else key)
    return build_table(layout, pairs.index(), blocks, attrs)


def _contrasts(
    source: Source, request: Request, reference: Any, design: Design
) -> tuple[Pairs, list[Contrast]]:
    def choose(keys: pd.Index | None) -> Pairs:
        assert keys is not None
        return choose_pairs(keys, source.segment_levels, reference)

    if design.paired is not None:
        matched = source.summarize_pairs(request, choose)
        return matched.pairs, [Paired(own) for own in matched.columns]
    summary = source.summarize(request)
    pairs = choose(summary.keys)
    group, other = pairs.group, pairs.reference
    if design.covariate is None:
        return pairs, [Independent(own.take(group), own.take(other)) for own in summary.sums]
    assert summary.pseudo_values is not None
    return pairs, [Adjusted.of(own.take(group), own.take(other)) for own in summary.pseudo_values]
