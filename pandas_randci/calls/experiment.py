"""`experiment`: the read-out of an A/B test."""

from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.calls import diagnostics
from pandas_randci.calls.difference import difference_block
from pandas_randci.calls.lift import lift_block
from pandas_randci.calls.two_groups import Comparison, compare_groups
from pandas_randci.common.checks import Seed
from pandas_randci.common.warnings import public_call
from pandas_randci.methods.base import Method
from pandas_randci.methods.contrasts import Adjusted, Contrast
from pandas_randci.methods.ends import Status, Tails
from pandas_randci.results.result_table import Fields
from pandas_randci.sources.options import Options
from pandas_randci.sources.references import EVERY_PAIR

_IN_DATA_UNITS = frozenset(
    {"mean", "mean_reference", "difference", "difference_low", "difference_high"}
)


@public_call
def experiment(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    reference: Any = EVERY_PAIR,
    within: Any = None,
    paired: Any = None,
    covariate: Any = None,
    per: Any = None,
    weights: Any = None,
    counts: Any = None,
    cluster: Any = None,
    split: Any = None,
    method: str | Method = "moderated",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Each arm's mean, difference and lift for each metric, with checks of the experiment.

    It warns when the arms' sizes do not fit the planned split, when a few units hold most of a
    metric's variance, and when a covariate differs between the arms. Clusters that lie in several
    arms are left out with a warning; more than a tenth of them is an error. The arguments not
    listed here are those of `difference`.

    Parameters
    ----------
    columns : label, `Metric` or a list of them, optional
    split : dict of shares by arm, or False, optional
        The planned shares of the units, such as ``{"old": 90, "new": 10}``; equal by default.
        False leaves out the check, and so does `paired`.
    simultaneous : bool
        Make the level hold for all metrics, arms and segments together.

    Returns
    -------
    DataFrame
        ``n, n_reference, mean, mean_reference, difference, difference_low, difference_high``, and
        then `lift`'s ``lift, low, high, pvalue, status``. With a covariate, the means are adjusted
        too. ``.attrs["split_pvalue"]`` has the p-value of the split's χ² test; for segments, the
        smallest, adjusted for their number.

    Examples
    --------
    >>> df = pd.DataFrame({"arm": ["old", "new"] * 4, "spend": [10, 14, 12, 19, 12, 15, 13, 16]})
    >>> df.randci.experiment(by="arm", reference="old")[["mean", "mean_reference", "lift"]].round(2)
                mean  mean_reference  lift
    arm column
    new spend   16.0           11.75  0.36
    """
    options = Options(
        columns=columns,
        by=by,
        within=within,
        paired=paired,
        covariate=covariate,
        per=per,
        weights=weights,
        counts=counts,
        cluster=cluster,
        skipna=skipna,
        compares_groups=True,
        is_experiment=True,
    )
    shares = diagnostics.checked_split(split)
    comparison = compare_groups(
        "experiment",
        data,
        options,
        reference=reference,
        method=method,
        confidence_level=confidence_level,
        tails=Tails(alternative, simultaneous),
        rng=rng,
    )
    has_split = split is not False and paired is None
    comparison.attrs["split_pvalue"] = (
        diagnostics.check_split(comparison, shares) if has_split else None
    )
    diagnostics.check_few_units(comparison)
    diagnostics.check_covariates(comparison)
    blocks = [_block(comparison, contrast) for contrast in comparison.contrasts]
    return comparison.table(blocks, in_data_units=_IN_DATA_UNITS)


def _block(comparison: Comparison, contrast: Contrast) -> Fields:
    gap, lifted = difference_block(comparison, contrast), lift_block(comparison, contrast)
    mean, reference_mean = contrast.means()
    # An arm without a reference still has a mean of its own, unless that needs adjusting.
    is_void = (lifted["status"] == Status.missing) | (
        (comparison.pairs.reference < 0) & isinstance(contrast, Adjusted)
    )
    return {
        "mean": np.where(is_void, np.nan, mean),
        "mean_reference": comparison.shown(reference_mean, lifted["status"]),
        "difference": gap["difference"],
        "difference_low": gap["low"],
        "difference_high": gap["high"],
        **lifted,
    }
