"""The randomized methods beside R's own bootstrap, on the same simulated samples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

import pandas_randci as rc
from pandas_randci.common.arrays import Floats, Mask
from r_bridge._crosscheck.reference import ask_r
from r_bridge._crosscheck.verdicts import Finding

_METHODS = ("signflip", "multinomial")
# A method that covers as well as R's fails about one row in 30,000.
_STANDARD_ERRORS = 4
_WIDTH_NOTE = "Randomizing widens the interval. The exact rows check its width."


@dataclass(frozen=True)
class Simulation:
    n: int
    replications: int
    resamples: int
    level: float
    generator: np.random.Generator

    def findings(self, population: Floats) -> Iterator[Finding]:
        samples = self.generator.choice(population, (self.replications, self.n))
        seed = int(self.generator.integers(2**31))
        theirs = ask_r("own_intervals", samples.T, self.resamples, self.level, seed)
        student, mean = self._ends(samples, "t", seed), float(population.mean())
        for method in _METHODS:
            ours = self._ends(samples, method, seed)
            for kind, ends in theirs.items():
                blank = Finding("statistical", method, "coverage", f"boot.ci {kind}", math.nan)
                # Both sides are judged on the samples for which R has an interval.
                kept = ~np.isnan(ends).any(axis=0)
                if not kept.any():
                    yield blank._replace(verdict="r_failed", note="R stopped on every sample.")
                    continue
                pair = ours[:, kept], ends[:, kept]
                yield self._coverage(blank, *((low <= mean) & (mean <= high) for low, high in pair))
                widths = [_median_ratio(own, student[:, kept]) for own in pair]
                yield blank._replace(
                    quantity="width_ratio",
                    ours=widths[0],
                    r=widths[1],
                    verdict="by_design",
                    note=_WIDTH_NOTE,
                )

    def _ends(self, samples: Floats, method: str, seed: int) -> Floats:
        groups = np.repeat(np.arange(self.replications), self.n)
        data = pd.Series(samples.ravel()).groupby(groups)
        table = rc.interval(data, method=method, confidence_level=self.level, rng=seed)
        return table[["low", "high"]].to_numpy().T

    def _coverage(self, blank: Finding, ours: Mask, theirs: Mask) -> Finding:
        """We fail when we cover clearly less often than both R's interval and the level."""
        count, r = len(ours), float(theirs.mean())
        paired_error = math.sqrt(np.count_nonzero(ours != theirs) + 1) / count
        level_error = math.sqrt(self.level * (1 - self.level) / count)
        tolerance = max(
            _STANDARD_ERRORS * paired_error, r - self.level + _STANDARD_ERRORS * level_error
        )
        note = f"{count:,} samples of {self.n:,}."
        if count < self.replications:
            note += f" R stopped on {self.replications - count:,} more."
        return blank._replace(
            ours=float(ours.mean()),
            r=r,
            tolerance=tolerance,
            verdict="pass" if ours.mean() >= r - tolerance else "fail",
            note=note,
        )


def _median_ratio(ends: Floats, student: Floats) -> float:
    return float(np.median(np.diff(ends, axis=0) / np.diff(student, axis=0)))
