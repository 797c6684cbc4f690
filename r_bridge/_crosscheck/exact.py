"""Our intervals for one group beside R's, from the same weights and the same resamples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pandas_randci.common.arrays import Floats
from pandas_randci.engine.resampling import resample_positions
from r_bridge._crosscheck.figures import tolerance
from r_bridge._crosscheck.reference import ask_r
from r_bridge._crosscheck.verdicts import Finding

BOOTSTRAPS = ("bootstrap-t", "bca", "percentile", "basic")
WEIGHTED = (
    *("signflip", "hall", "multinomial", "multinomial-limit"),
    *("chi2", "bernoulli", "gaussian", "z"),
)
_AGAINST = {
    "t": "t.test",
    **dict.fromkeys(BOOTSTRAPS, "boot.ci"),
    **dict.fromkeys(WEIGHTED, "formula in R"),
}


class Interval(NamedTuple):
    low: float
    high: float
    status: str


@dataclass(frozen=True)
class Sample:
    """One column of one group, and what our methods made of it."""

    values: Floats
    stream: np.uint64
    std: float
    resolution: float
    weights: dict[str, Floats]
    intervals: dict[str, Interval]

    @property
    def varies(self) -> bool:
        values = self.values
        return bool(len(values) > 1 and np.isfinite(values).all() and values.min() < values.max())


def exact_findings(sample: Sample, level: float, resamples: int) -> Iterator[Finding]:
    theirs = _intervals_in_r(sample, level, resamples) if sample.varies else {}
    for method, against in _AGAINST.items():
        interval = sample.intervals[method]
        for end, quantity in enumerate(("low", "high")):
            finding = Finding("exact", method, quantity, against, float(interval[end]))
            # Multinomial weights have no usable window for two rows.
            if not theirs or (interval.status == "too_few" and len(sample.values) == 2):
                yield finding._replace(note=f"Nothing to compare: the status is {interval.status}.")
            else:
                yield _judge(finding, theirs[method], end, sample)


def _intervals_in_r(sample: Sample, level: float, resamples: int) -> Any:
    positions = resample_positions(sample.stream, len(sample.values), resamples).astype(np.int32)
    return ask_r("exact_intervals", sample.values, sample.weights, positions.T + 1, level)


def _judge(finding: Finding, theirs: dict[str, Any], end: int, sample: Sample) -> Finding:
    def allowed(number: float) -> float:
        return tolerance(number, sample.std, sample.resolution)

    def agrees(number: float) -> bool:
        return finding.ours == number or abs(finding.ours - number) <= allowed(number)

    if problem := theirs["problem"].item():
        return finding._replace(verdict="r_failed", note=f"R stopped: {problem}")
    number = float(theirs["ends"][end])
    finding = finding._replace(r=number, tolerance=allowed(number))
    dropped = theirs["dropped"].item() if "dropped" in theirs else 0
    if not dropped:
        return finding._replace(verdict="pass" if agrees(number) else "fail")
    if_kept = float(theirs["if_kept"][end])
    note = (
        f"boot.ci drops {dropped:,} resample(s) whose t is not finite, and we keep them. "
        f"Made to keep them, it gives {if_kept:.10g}."
    )
    if not agrees(if_kept):
        return finding._replace(verdict="fail", note=note)
    return finding._replace(verdict="pass" if agrees(number) else "by_design", note=note)
