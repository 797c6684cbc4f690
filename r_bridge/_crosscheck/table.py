"""`crosscheck`: our results beside R's."""

import warnings
from collections.abc import Iterator
from typing import Any, get_args

import numpy as np
import pandas as pd

import pandas_randci as rc
from pandas_randci.common.checks import Seed, check_count, check_level, choose_seed
from pandas_randci.common.progress import progress
from pandas_randci.common.warnings import public_call
from pandas_randci.sources.memory import MemorySource
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import summarize
from r_bridge._crosscheck.exact import BOOTSTRAPS, WEIGHTED, Interval, Sample, exact_findings
from r_bridge._crosscheck.figures import in_seconds, resolution_of, rows_by_group
from r_bridge._crosscheck.simulated import Simulation
from r_bridge._crosscheck.survey import require_survey, survey_findings
from r_bridge._crosscheck.verdicts import Finding, Place, Verdict

# R gets all of a group's resamples at once, and all the simulated samples.
_MAX_VALUES = 30_000_000
_LARGEST_DEFAULT_N = 30


@public_call
def crosscheck(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    per: Any = None,
    weights: Any = None,
    cluster: Any = None,
    confidence_level: float = 0.95,
    n_resamples: int = 999,
    n: int | None = None,
    replications: int = 400,
    rng: Seed = None,
) -> pd.DataFrame:
    """Check our intervals against R's, for each column and group.

    The *exact* rows put ``t`` beside ``t.test``, the four bootstrap intervals beside
    ``boot::boot.ci`` on the same resamples, and the other methods beside their formulas in R on
    our weights. The tolerance is 1e-8 of the group's standard deviation, plus the rounding of the
    number itself.

    The *statistical* rows treat the group as a population, and put the coverage and median width
    of "signflip" and "multinomial" beside those of R's studentized and BCa intervals on the same
    samples. Coverage fails when it is four standard errors below both R's and the level.

    With `per`, `weights` or `cluster`, the table has four exact rows in the place of all those: the
    estimate and its standard error beside ``survey::svymean`` or ``svyratio``, with each group as
    a sample of its own, and the ends of "calibrated" beside its formula in R. The tolerance is 1e-8
    of the standard error. That needs R's ``survey`` package. Rows of weight 0 are left out, and
    ``survey::svyby`` can differ, since it counts the whole design's clusters in each group.

    R gets the values shifted and scaled by a power of two, so that an offset costs it no digits.
    For BCa it gets the influence values x − mean, and a resample mean within 1e-12 standard
    deviations of the sample's is a tie. ``by_design`` marks a width, since ours are wider, or a
    bootstrap-t end that agrees once ``boot.ci`` is made to keep its infinite t values.

    Parameters
    ----------
    data, columns, by, per, weights, cluster, confidence_level, rng
        As for `pandas_randci.interval`. The rows must be in memory.
    n_resamples : int
        A group's rows times `n_resamples` may be at most 30,000,000.
    n : int, optional
        The size of the simulated samples; by default the group's own, within 3 to 30.
    replications : int
        The number of simulated samples; 0 leaves out the statistical rows.

    Returns
    -------
    DataFrame
        ``check, method, quantity, against, ours, r, tolerance, verdict, note``, indexed by the keys
        and ``column``. Timedeltas count in seconds. ``verdict`` is ``pass``, ``fail``,
        ``by_design``, ``r_failed`` or ``no_result``, and ``note`` explains the last three.
        ``.attrs["passed"]`` is True when some row passes and none fails.
    """
    level, seed = check_level(confidence_level), choose_seed(rng)
    resamples = check_count("n_resamples", n_resamples, 2, _MAX_VALUES)
    replications = check_count("replications", replications, 0, _MAX_VALUES)
    n = None if n is None else check_count("n", n, 3, _MAX_VALUES)
    _check_size("n", n or _LARGEST_DEFAULT_N, "replications", replications)
    _check_size("n", n or 0, "n_resamples", resamples)
    options = {"per": per, "weights": weights, "cluster": cluster}
    source = _open(data, Options(columns=columns, by=by, per=per, weights=weights, cluster=cluster))

    def of_plain_rows() -> Iterator[tuple[Place, list[Finding]]]:
        generator = np.random.default_rng(seed)
        for place, sample in _samples(data, columns, by, source, level, resamples, seed):
            own = list(exact_findings(sample, level, resamples))
            if replications and sample.varies:
                size = n or min(max(len(sample.values), 3), _LARGEST_DEFAULT_N)
                simulation = Simulation(size, replications, resamples, level, generator)
                own += simulation.findings(sample.values)
            yield place, own

    def of_units() -> Iterator[tuple[Place, list[Finding]]]:
        require_survey()
        ours = rc.interval(
            data, columns, by=by, method="calibrated", confidence_level=level, **options
        )
        return survey_findings(source, ours, level)

    findings: list[Finding] = []
    places: list[Place] = []
    with (
        warnings.catch_warnings(),
        progress("Checking", len(source.rows.groups) * len(source.plan.metrics)) as advance,
    ):
        # The table reports each group's trouble in its own rows.
        warnings.simplefilter("ignore", rc.RandCIWarning)
        for place, own in of_plain_rows() if source.plan.is_plain else of_units():
            findings += own
            places += [place] * len(own)
            advance(1)
    table = pd.DataFrame(findings, _index(source, places), Finding._fields)
    table["verdict"] = pd.Categorical(table["verdict"], get_args(Verdict))
    verdicts = set(table["verdict"])
    passed = "pass" in verdicts and "fail" not in verdicts
    table.attrs = {"confidence_level": level, "seed": seed, "passed": passed}
    return table


def _check_size(name: str, size: int, other_name: str, other: int) -> None:
    if size * other > _MAX_VALUES:
        raise ValueError(
            f"{name} × {other_name} is {size:,} × {other:,}, past the limit of {_MAX_VALUES:,} "
            "values for R to hold. Lower one of them."
        )


def _open(data: Any, options: Options) -> MemorySource:
    Options.of_columns("crosscheck", options.columns)
    source = open_source(data, options)
    if not isinstance(source, MemorySource) or source.is_ragged:
        raise TypeError("crosscheck needs the rows in memory. Load them into pandas first.")
    if source.plan.layout.columns.has_duplicates:
        raise ValueError("Two of the columns share a name. Give each a name of its own.")
    return source


def _samples(
    data: Any, columns: Any, by: Any, source: MemorySource, level: float, resamples: int, seed: int
) -> Iterator[tuple[Place, Sample]]:
    """Each group's and column's position and sample. Our numbers come from the public calls."""
    summary = summarize(source, rc.Bootstrap("basic")._request(seed))
    largest = max(int(sums.n.max(initial=0)) for sums in summary.sums)
    _check_size("A group's rows", largest, "n_resamples", resamples)
    methods: dict[str, Any] = {name: name for name in ("t", *WEIGHTED)}
    methods |= {kind: rc.Bootstrap(kind, resamples) for kind in BOOTSTRAPS}
    tables = {
        name: rc.interval(data, columns, by=by, method=method, confidence_level=level, rng=seed)
        for name, method in methods.items()
    }
    labels = source.plan.layout.columns
    for at, (label, sums) in enumerate(zip(labels, summary.sums, strict=True)):
        assert sums.rows is not None
        values = source.rows.column(source.plan.metrics[at].value)
        weights: dict[str, Any] = {
            name: rc.weights(data, [label], by=by, method=name, rng=seed).to_numpy()
            for name in WEIGHTED
        }
        for group, rows in enumerate(rows_by_group(source.rows.groups, ~np.isnan(values))):
            row = group * len(labels) + at
            sample = Sample(
                values[rows],
                sums.rows.streams[group],
                float(sums.std[group]),
                resolution_of(source.plan.layout.durations[at]),
                {name: own[rows] for name, own in weights.items()},
                {name: _interval(table, row) for name, table in tables.items()},
            )
            yield (group, at), sample


def _interval(table: pd.DataFrame, row: int) -> Interval:
    low, high, status = (table[name].iloc[row] for name in Interval._fields)
    return Interval(in_seconds(low), in_seconds(high), status)


def _index(source: MemorySource, places: list[Place]) -> pd.Index:
    groups, columns = np.array(places, np.int64).reshape(-1, 2).T
    keys, labels = source.rows.groups.keys, source.plan.layout.columns[columns]
    if keys is None:
        return labels
    levels = [keys.get_level_values(at)[groups] for at in range(keys.nlevels)]
    return pd.MultiIndex.from_arrays([*levels, labels])
