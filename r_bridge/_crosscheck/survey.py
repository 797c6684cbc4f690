"""Ratios, weights and clusters beside R's survey package, each group as a sample of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats
from pandas_randci.sources.memory import MemorySource
from r_bridge._crosscheck.figures import in_seconds, resolution_of, rows_by_group, tolerance
from r_bridge._crosscheck.reference import ask_r
from r_bridge._crosscheck.verdicts import Finding, Place

_PACKAGE = "survey"


def require_survey() -> None:
    if not ask_r("is_installed", _PACKAGE, script="survey.R").item():
        raise ImportError(
            "crosscheck needs R's survey package for per=, weights= and cluster=. Run "
            'install.packages("survey") in R, or on Debian `apt-get install r-cran-survey`.'
        )


def survey_findings(
    source: MemorySource, calibrated: pd.DataFrame, level: float
) -> Iterator[tuple[Place, list[Finding]]]:
    """`calibrated` is the table of `interval` with that method. R gets only the rows."""
    options = _options_by_row(source)
    against = "svyratio" if "per" in options else "svymean"
    groups = rows_by_group(source.rows.groups, np.ones(len(source.rows.groups.codes), bool))
    for at, column in enumerate(source.values()):
        columns = {"value": column, **options}
        for group, rows in enumerate(groups):
            sample = {name: own[rows] for name, own in columns.items()}
            theirs = ask_r("design_figures", sample, level, script="survey.R")
            ours = calibrated.iloc[group * len(source.plan.metrics) + at]
            resolution = resolution_of(source.plan.layout.durations[at])
            yield (group, at), list(_judge(ours, theirs, against, resolution))


def _options_by_row(source: MemorySource) -> dict[str, Floats]:
    options = {name: source.rows.column(name) for name in source.plan.metrics[0].needs}
    clusters = source.rows.clusters
    if clusters is None:
        return options
    return {**options, "cluster": np.where(clusters.codes < 0, np.nan, clusters.codes)}


def _judge(ours: Any, theirs: Floats | None, against: str, resolution: float) -> Iterator[Finding]:
    mean, std, low, high = (in_seconds(ours[name]) for name in ("mean", "std", "low", "high"))
    root_n = np.sqrt(ours["n"])
    findings = [
        Finding("exact", "calibrated", "estimate", against, mean),
        Finding("exact", "calibrated", "std_error", against, std / root_n),
        Finding("exact", "calibrated", "low", "formula in R", low),
        Finding("exact", "calibrated", "high", "formula in R", high),
    ]
    for at, finding in enumerate(findings):
        if theirs is None:
            yield finding._replace(note=f"Nothing to compare: the status is {ours['status']}.")
            continue
        number = float(theirs[at])
        # Weighing and summing the values rounds at the estimate's size, for the error too.
        allowed = tolerance(max(abs(number), abs(theirs[0])), float(theirs[1]), resolution)
        agrees = abs(finding.ours - number) <= allowed
        yield finding._replace(r=number, tolerance=allowed, verdict="pass" if agrees else "fail")
