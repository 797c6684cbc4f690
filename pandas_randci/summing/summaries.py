"""From a source to what each method asks of it."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pandas_randci.common.arrays import Floats, Words
from pandas_randci.engine import plain_columns
from pandas_randci.engine.moments import DENOMINATOR, NUMERATOR, Denominators
from pandas_randci.engine.pseudo_values import PseudoValues, centred
from pandas_randci.engine.sums import Request, Sums
from pandas_randci.sources.array_frame import ArrayFrame
from pandas_randci.sources.backend import Frame, Source, warn_if_no_keys
from pandas_randci.sources.keys.groups import Groups
from pandas_randci.sources.keys.hashes import hashes_for
from pandas_randci.sources.keys.lookalikes import warn_of_lookalikes, warn_of_two_types
from pandas_randci.sources.memory import MemorySource
from pandas_randci.sources.plan import Plan
from pandas_randci.sources.references import ChoosePairs, Pairs
from pandas_randci.summing.cautions import warn_of_dominant_units, warn_of_dropped_rows
from pandas_randci.summing.drawing import DrawingPass
from pandas_randci.summing.pairing import match, with_tallies_of_both
from pandas_randci.summing.scans import GroupMoments, scan
from pandas_randci.summing.units import (
    UnitFrame,
    Units,
    check_shared,
    clusters_as_units,
    rows_as_units,
    sum_by_cluster,
    values_of,
)

_LEAST_ROWS_TO_SCAN, _LEAST_GROUP_TO_SCAN = 1_000_000, 500


@dataclass(frozen=True)
class Summary:
    keys: pd.Index | None
    """None when the rows are not grouped."""
    sums: list[Sums]
    correlations: Floats | None = None
    pseudo_values: Sequence[PseudoValues] = ()
    """What the sums were made from, unless they came straight from plain rows."""

    @property
    def table_rows(self) -> int:
        return len(self.sums) * len(self.sums[0].n)


def summarize(source: Source, request: Request) -> Summary:
    (summary,) = summarize_each(source, [request])
    return summary


def summarize_each(source: Source, requests: Sequence[Request]) -> Iterable[Summary]:
    """The requests share their passes over the data."""
    source.check(requests)
    plan, degree = source.plan, max(request.degree for request in requests)
    if (
        isinstance(source, MemorySource)
        and plan.is_plain
        and not _is_worth_a_scan(source, requests)
    ):
        warn_of_lookalikes(source.rows.groups.keys)
        # The seed-free methods make equal requests.
        return map(functools.lru_cache(maxsize=2)(functools.partial(_of_plain, source)), requests)
    if plan.has_clusters:
        units = units_of(source, independent=plan.compares_groups)
        first = scan(units, degree)
        shared, others = (round(first.metrics[0].tally(name).sum()) for name in ("shared", "units"))
        check_shared(plan, units, shared, others)
        return _of_whole(units, _with_cautions(plan, first), requests)
    as_units = functools.partial(rows_as_units, plan, complete=requests[0].complete_rows)
    first_pass = functools.partial(_scan_batch, as_units, degree)
    if drawing := [request for request in requests if request.needs_second_pass]:
        later = source.read_twice(first_pass, functools.partial(DrawingPass, as_units, drawing))
        return _summaries(_with_cautions(plan, later.first), later, requests)
    return _summaries(_with_cautions(plan, source.read(first_pass)), None, requests)


def summarize_pairs(source: Source, request: Request, choose: ChoosePairs) -> tuple[Pairs, Summary]:
    """For ``paired=``. `choose` says which groups to compare, once their keys are known."""
    source.check([request])
    units, pairs, alone = match(units_of(source), choose)
    warn_if_no_keys(alone.keys, alone.has_rows)
    warn_of_lookalikes(alone.keys)
    warn_of_dropped_rows(source.plan, alone.by_job)
    first = with_tallies_of_both(scan(units, request.degree), pairs, alone)
    return pairs, _of_whole(units, first, [request])[0]


def _with_cautions(plan: Plan, first: GroupMoments) -> GroupMoments:
    warn_if_no_keys(first.keys, first.has_rows)
    warn_of_lookalikes(first.keys)
    warn_of_dropped_rows(plan, [moments.tallies for moments in first.metrics])
    warn_of_dominant_units(first.metrics)
    return first


def _is_worth_a_scan(source: MemorySource, requests: Sequence[Request]) -> bool:
    """In large groups, one pass that threads share by rows takes half the time of two."""
    is_large = len(source.rows) >= max(
        _LEAST_ROWS_TO_SCAN, _LEAST_GROUP_TO_SCAN * len(source.rows.groups)
    )
    needs_rows = any(request.needs_second_pass or request.keep_rows for request in requests)
    return is_large and not needs_rows and not source.is_ragged


def _of_plain(source: MemorySource, request: Request) -> Summary:
    """Without `Moments`, whose arithmetic would double the time of small calls and tiny groups."""
    rows, keys = source.rows, source.rows.groups.keys
    readers = [functools.partial(values_of, metric, rows) for metric in source.plan.metrics]
    hashes = hashes_for(request, keys)
    return Summary(keys, *plain_columns.summarize(rows.groups.codes, hashes, readers, request))


def _scan_batch(as_units: Callable[[Frame], UnitFrame], degree: int, rows: Frame) -> GroupMoments:
    return scan(as_units(rows), degree)


def units_of(source: Source, independent: bool = False) -> UnitFrame:
    """All in one frame, which takes clusters or a source that is read in one piece."""
    if not source.plan.has_clusters:
        return source.read(functools.partial(rows_as_units, source.plan))
    clusters = source.read(functools.partial(sum_by_cluster, source.plan))
    if isinstance(clusters, ArrayFrame) and clusters.clusters is not None:
        warn_of_two_types(clusters.clusters.keys, "units")
    return clusters_as_units(source.plan, clusters, independent)


def _of_whole(
    units: UnitFrame,
    first: GroupMoments,
    requests: Sequence[Request],
    key_hashes: Words | None = None,
) -> list[Summary]:
    """For units that are all in one frame, after their `scan`."""
    later = None
    if drawing := [request for request in requests if request.needs_second_pass]:
        assert isinstance(units.frame, ArrayFrame)
        later = DrawingPass(lambda frame: units, drawing, first, key_hashes)
        later.add(later.job_for(first.keys, first.counts)(units.frame))
    return _summaries(first, later, requests)


def _summaries(
    first: GroupMoments, later: DrawingPass | None, requests: Sequence[Request]
) -> list[Summary]:
    drawn = iter([] if later is None else later.results())

    undrawn = functools.cache(lambda: [PseudoValues(centred(metric)) for metric in first.metrics])
    summaries = []
    for request in requests:
        metrics, correlations = next(drawn) if request.needs_second_pass else (undrawn(), None)
        metrics = [replace(metric, skips_empty=request.skips_empty_units) for metric in metrics]
        summaries.append(
            Summary(first.keys, list(map(PseudoValues.sums, metrics)), correlations, metrics)
        )
    return summaries


def summarize_samples(
    terms: dict[int, Floats], denominators: Denominators, key_hashes: Words, request: Request
) -> Summary:
    """For simulations: a sample for each hash, all of one size, with their units end to end."""
    size = len(terms[NUMERATOR]) // len(key_hashes)
    codes = np.repeat(np.arange(len(key_hashes), dtype=np.int32), size)
    if len(terms) == 1:
        readers = [lambda: terms[NUMERATOR]]
        return Summary(None, *plain_columns.summarize(codes, key_hashes, readers, request))
    frame = ArrayFrame(Groups(codes, pd.RangeIndex(len(key_hashes))), 0, None, {})
    samples = Units(terms, None, None, {}, may_be_empty=DENOMINATOR in terms)
    units = UnitFrame(frame, [denominators], lambda number: samples)
    return _of_whole(units, scan(units, request.degree), [request], key_hashes)[0]
