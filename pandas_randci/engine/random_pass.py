"""The pass that draws the random weights, once every group's count and estimate are known."""

from dataclasses import dataclass

import numpy as np

from pandas_randci.common.arrays import Floats, Ints, Words
from pandas_randci.engine import matrices, passes
from pandas_randci.engine.moments import COVARIATE, RESIDUAL, Moments, residual_tops
from pandas_randci.engine.sums import Request
from pandas_randci.engine.units import Units


@dataclass(frozen=True)
class ColumnPlan:
    """What one batch must know of one column, for the batch's own groups."""

    plans: dict[int, passes.Plan]
    origins: dict[int, Floats]
    start: Ints
    """The number of each group's units in the batches before."""
    count: Ints

    @classmethod
    def of(cls, moments: Moments) -> "ColumnPlan":
        """For one batch that holds every unit."""
        plans = {at: moments.plan(at) for at in moments.origins}
        return cls(plans, moments.origins, np.zeros_like(moments.n), moments.n)

    def take(self, groups: Ints, start: Ints, count: Ints) -> "ColumnPlan":
        plans = {at: plan.take(groups) for at, plan in self.plans.items()}
        return ColumnPlan(
            plans, {at: own[groups] for at, own in self.origins.items()}, start, count
        )


@dataclass(frozen=True)
class Drawn:
    """Totals that add up over batches."""

    by_column: list[dict[int, Floats]]
    products: Floats | None


def draw_and_add(
    columns: list[Units], plans: list[ColumnPlan], key_hashes: Words, request: Request
) -> Drawn:
    drawer, by_column = passes.WeightDrawer(request, key_hashes), []
    for units, own in zip(columns, plans, strict=True):
        weights = drawer.weights(own.plans[RESIDUAL].n, own.start, own.count)
        codes, totals = units.used_codes, {}
        for at, ratio in zip((RESIDUAL, COVARIATE), units.ratios, strict=False):
            tops = residual_tops(ratio, codes, own.origins[at])
            totals[at] = passes.second_pass(codes, tops, own.plans[at], own.count, weights)
        by_column.append(totals)
    if not request.correlations:
        return Drawn(by_column, None)
    values = [units.ratios[0].top for units in columns]
    value_plans = [own.plans[RESIDUAL] for own in plans]
    return Drawn(by_column, matrices.cross_products(columns[0].codes, values, value_plans))


def count_units(units: Units, groups: int) -> Ints:
    return passes.Tally.of(units.codes, units.ratios[0].top, groups).count
