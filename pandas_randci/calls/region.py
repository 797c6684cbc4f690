"""`region`: confidence regions for a vector of means."""

from dataclasses import replace
from typing import Any

from pandas_randci.calls.arguments import seed_for
from pandas_randci.common.checks import Seed, check_choice, check_level
from pandas_randci.common.messages import Message, either, listed
from pandas_randci.common.warnings import public_call
from pandas_randci.engine.samples import sample_points
from pandas_randci.methods.base import Method
from pandas_randci.methods.bounded import Bounded
from pandas_randci.methods.covariance import REPAIRS, why_singular
from pandas_randci.methods.ends import Status
from pandas_randci.methods.regions import SHAPES, ball_images, rectangles
from pandas_randci.methods.registry import choose_method
from pandas_randci.results.region_objects import RegionBatch, Regions
from pandas_randci.results.result_table import warn_of_statuses
from pandas_randci.sources.memory import MemorySource
from pandas_randci.sources.opening import open_source
from pandas_randci.sources.options import Options
from pandas_randci.summing.summaries import summarize

MAX_COLUMNS = 1000


@public_call
def region(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    shape: str = "rectangle",
    method: str | Method | None = None,
    confidence_level: float = 0.95,
    singular: str = "raise",
    rng: Seed = None,
) -> Any:
    """A confidence region for the means of up to 1,000 columns together.

    A row with a missing value in any of the columns is dropped. The arguments not listed here are
    those of `interval`.

    Parameters
    ----------
    shape : {"rectangle", "parallelepiped", "ellipsoid"}
        The rectangle is each column's own interval at the Šidák level. The other two are the
        means at which Nasari's pivot S^(−½) Σv(X − μ) / √(n E v²) lies in a cube or in a χ² ball.
    method : str or method object, optional
        The rectangle takes any but "bounded", and "signflip" by default. The others take the
        paper's methods and "z", and "multinomial" by default; "t" gives Hotelling's ellipsoid.
    singular : {"raise", "ridge", "identity"}
        What to do with a singular covariance, which a rectangle does not use. "raise" names the
        columns at fault, or gives a group the status ``singular``. "ridge" adds 1/n² to the
        correlations' diagonal, and "identity" puts the identity in the covariance's place.

    Returns
    -------
    Region, or Regions when grouped

    Examples
    --------
    >>> df = pd.DataFrame({"cost": [3, 1, 4, 1, 5, 9, 2, 6], "visits": [2, 1, 2, 0, 3, 4, 2, 1]})
    >>> area = df.randci.region(shape="ellipsoid", method="t")
    >>> area.contains({"cost": 4, "visits": 2}), area.contains({"cost": 1, "visits": 3})
    (True, False)
    """
    rule = SHAPES[check_choice("shape", shape, SHAPES)]
    label, chosen = choose_method(rule.default_method if method is None else method)
    if not isinstance(chosen, rule.takes):
        raise ValueError(
            Message(
                "{method=} has no meaning with {shape=}. Use {shape='rectangle'}, or one of the "
                "methods {others}.",
                method=label,
                shape=shape,
                others=listed(rule.alternatives),
            )
        )
    if isinstance(chosen, Bounded):
        raise ValueError(
            Message(
                "{method='bounded'} needs {bounds=}, which a region does not take. For its "
                "rectangle, use {call}({method='bounded'}, {bounds=...}, {simultaneous=True}).",
                call=either("interval", "randci_interval"),
            )
        )
    level, seed = check_level(confidence_level), seed_for(rng, chosen)
    repair = check_choice("singular", singular, REPAIRS)
    request = replace(chosen._request(seed), complete_rows=True, correlations=rule.kind is not None)
    source = open_source(data, Options.of_columns("region", columns, by), [request])
    labels = source.plan.layout.columns
    if len(labels) > MAX_COLUMNS:
        raise ValueError(
            f"columns: a region of {len(labels):,} columns is past the limit of {MAX_COLUMNS:,}. "
            + Message("Name fewer, or use {interval()} with {simultaneous=True}.")
        )
    summary = summarize(source, request)
    chosen._warn_of_signs(source.plan.layout.columns, summary.sums)
    if summary.correlations is None:
        shapes = rectangles(chosen, summary.sums, level)
    else:
        shapes = ball_images(rule, chosen, summary.sums, summary.correlations, level, repair)
        if summary.keys is None and shapes.status[0] == Status.singular:
            cause = why_singular(summary.correlations[0], int(shapes.n[0]), list(labels))
            raise ValueError(
                Message(
                    "The covariance is singular ({cause}). Drop a column, use {shape='rectangle'}, "
                    "or pass {singular='ridge'} or {'identity'}.",
                    cause=cause,
                )
            )
    warn_of_statuses(shapes.status)
    attrs = {"method": label, "confidence_level": level, "seed": seed}
    points = None
    if isinstance(source, MemorySource):
        points = sample_points(source.rows.groups.codes, len(source.rows.groups), source.values())
    batch = RegionBatch(source.plan.layout, shapes, attrs, points)
    if summary.keys is None:
        return batch.region(0)
    return Regions(batch, summary.keys, [sums.mean for sums in summary.sums])
