"""The checks of `experiment` for what spoils a result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pandas_randci.calls.two_groups import Comparison
from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import check_number, suggest
from pandas_randci.common.messages import Message, joined, listed
from pandas_randci.common.warnings import warn_later
from pandas_randci.methods.calibrated import Calibrated
from pandas_randci.methods.contrasts import Adjusted, Independent, status_of
from pandas_randci.methods.ends import Tails
from pandas_randci.sources.keys.groups import find_key
from pandas_randci.sources.references import split_keys

_ALARM = 0.001
_LEAST_EXPECTED = 5
_LEAST_HOLDERS, _LEAST_UNITS_TO_ASK = 3, 100
_MOST_NAMED = 5
_ALL_TOGETHER = Tails(simultaneous=True)


def checked_split(split: Any) -> dict[Any, float] | None:
    """None for equal shares, and for no check."""
    if split is None or isinstance(split, bool):
        return None
    if not isinstance(split, Mapping | pd.Series):
        raise TypeError(
            Message(
                "{split=} takes each arm's share under its key, such as {example!r}, or {False}.",
                example={"old": 0.9, "new": 0.1},
            )
        )
    shares = {arm: check_number("A share in split", share) for arm, share in split.items()}
    if min(shares.values(), default=0) <= 0:
        raise ValueError(Message("Each share in {split=} must be above 0. Leave out unused arms."))
    return shares


def check_split(comparison: Comparison, shares: dict[Any, float] | None) -> float | None:
    """The p-value of the units in each arm against their planned shares."""
    segments, arms = split_keys(comparison.pairs.keys, comparison.pairs.segment_levels)
    units = comparison.summary.pseudo_values[0].moments.tally("units")
    counts = np.zeros((len(segments), len(arms) + 1))  # The last arm stands for any without rows.
    counts[segments.codes, arms.codes] = units
    seen = np.flatnonzero(counts.sum(axis=0))
    if shares is None:
        shares, places = dict.fromkeys(arms.index[seen], 1.0), seen.tolist()
    else:
        places = [-1 if (place := find_key(arm, arms.index)) is None else place for arm in shares]
    for arm in arms.index[np.setdiff1d(seen, places)]:
        raise ValueError(
            Message("{split=} has no share for the arm {arm!r}. ", arm=arm) + suggest(arm, shares)
        )
    filled = np.flatnonzero(counts.sum(axis=1))
    if len(shares) < 2 or not len(filled):
        return None
    counts, planned = counts[filled][:, places], np.array(list(shares.values()))
    planned /= planned.sum()
    pvalues = _split_pvalues(counts, planned)
    worst = int(np.argmin(pvalues))
    pvalue = float(-np.expm1(len(pvalues) * np.log1p(-pvalues[worst])))
    if pvalue < _ALARM:
        found = [
            Message("{arm!r} has {units:,.0f} for {share:.1%}", arm=arm, units=units, share=share)
            for arm, units, share in zip(shares, counts[worst], planned, strict=True)
        ]
        segment = None if segments.keys is None else segments.keys[filled[worst]]
        warn_later(
            Message(
                "The units{where} do not fit the planned split ({pvalue}): {found}. Find "
                "out how units were lost or misassigned before you trust the result. If other "
                "shares were planned, give them in {split=}.",
                where="" if segments.keys is None else Message(" in {key!r}", key=segment),
                pvalue=f"p = {pvalue:.1g}" if pvalue > 1e-15 else "p < 1e-15",
                found=joined(", ", found[: 2 * _MOST_NAMED]),
            )
        )
    return pvalue


def _split_pvalues(counts: Floats, planned: Floats) -> Floats:
    """By segment. Where an arm expects very few units χ² cries wolf, so exact tails must agree."""
    totals = counts.sum(axis=1, keepdims=True)
    expected = totals * planned
    pvalues: Floats = scipy.special.chdtrc(
        len(planned) - 1, ((counts - expected) ** 2 / expected).sum(axis=1)
    )
    at_most = scipy.special.betainc(totals - counts, counts + 1, 1 - planned)
    at_least = scipy.special.betainc(counts, totals - counts + 1, planned)
    exact = np.minimum(2 * np.fmin(at_most, at_least).min(axis=1), 1)
    return np.where(expected.min(axis=1) < _LEAST_EXPECTED, np.fmax(pvalues, exact), pvalues)


def check_few_units(comparison: Comparison) -> None:
    """(Σe²)²/Σe⁴ is about the number of units that hold the variance."""
    pairs, places = comparison.pairs, []
    for label, contrast in zip(comparison.layout.columns, comparison.contrasts, strict=True):
        decided = set()
        for sums, groups in zip(
            contrast.sides(1.0, 1.0), (pairs.group, pairs.reference), strict=False
        ):
            is_few = (sums.n < _LEAST_HOLDERS * sums.kurtosis) & (sums.n >= _LEAST_UNITS_TO_ASK)
            decided |= set(groups[is_few & (pairs.reference >= 0)])
        places += [(label, pairs.keys[group]) for group in sorted(decided)]
    if places:
        named = [
            Message("{label!r} in {arm!r}", label=label, arm=arm)
            for label, arm in places[:_MOST_NAMED]
        ]
        more = f" and {len(places) - len(named):,} more" if len(places) > len(named) else ""
        warn_later(
            Message(
                "Fewer than {least} units hold most of the variance of {named}{more}, so they "
                "decide the result. Check them, and limit what one unit counts for with a metric's "
                "{cap=}. If they are a rate's only events, the experiment needs more units.",
                least=_LEAST_HOLDERS,
                named=joined(", ", named),
                more=more,
            )
        )


def check_covariates(comparison: Comparison) -> None:
    moved, method = [], Calibrated()
    for label, contrast in zip(comparison.layout.columns, comparison.contrasts, strict=True):
        if not isinstance(contrast, Adjusted):
            continue
        group, reference = (
            replace(side, skips_empty=False).sums(factor=0.0, slope=-1.0)
            for side in (contrast.group, contrast.reference)
        )
        status, pivot = (
            status_of(method, (group, reference), True),
            method._difference(group, reference),
        )
        gap = Independent(group, reference).estimate(1.0, 1.0)
        pvalues = _ALL_TOGETHER.test(pivot, 0.0, gap, status, len(gap)).pvalue
        if (pvalues[comparison.pairs.reference >= 0] < _ALARM).any():
            moved.append(label)
    if moved:
        warn_later(
            Message(
                "The covariate of {labels} differs between the arms (p < {alarm}), so adjusting "
                "for it may remove the effect itself. It must be measured before the experiment: "
                "name such a column, or leave out {covariate=}.",
                labels=listed(moved),
                alarm=_ALARM,
            )
        )
