"""`compare`: several methods' intervals on the same data."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pandas_randci.calls.interval import apply_bounds, interval_blocks
from pandas_randci.common.arrays import Floats
from pandas_randci.common.checks import Seed, check_flag, check_level, check_table_size, choose_seed
from pandas_randci.methods.base import Method
from pandas_randci.methods.ends import Sides
from pandas_randci.methods.registry import choose_method, choose_methods
from pandas_randci.results.tables import Fields, build_table
from pandas_randci.results.warnings import public_call
from pandas_randci.sources.columns.per_column import checked_bounds
from pandas_randci.sources.frame import FrameSource
from pandas_randci.sources.opening import open_source

_FROM_SUMS = ("signflip", "multinomial", "hall", "t")
_FROM_ROWS = ("bootstrap-t", "bca")


@public_call
def compare(
    data: Any,
    columns: Any = None,
    *,
    by: Any = None,
    methods: Sequence[str | Method] | None = None,
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    bounds: Any = None,
    simultaneous: bool = False,
    skipna: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Each method's interval, and its width beside Student's.

    A method's rows are those of `interval` with the same arguments. Choose a method by its
    `coverage`, never by the interval that you like best.

    Parameters
    ----------
    methods : list of names or method objects, optional
        By default "signflip", "multinomial", "hall" and "t", and for data in memory also
        "bootstrap-t" and "bca".

    Returns
    -------
    DataFrame
        ``n, mean, std, low, high, width_ratio, status``, with a last index level ``method``.
        The width of a one-sided interval is the distance from the mean to its closed end.

    Examples
    --------
    >>> rc.compare([3, 1, 4, 1, 5, 9, 2, 6], methods=["z", "t"])["width_ratio"].round(2).tolist()
    [0.83, 1.0]
    """
    level, sides = check_level(confidence_level), Sides(alternative, simultaneous)
    skipna, seed = check_flag("skipna", skipna), choose_seed(rng)
    chosen = None if methods is None else choose_methods(methods)
    source = open_source(data, columns, by)
    if chosen is None:
        chosen = choose_methods(
            _FROM_SUMS + (_FROM_ROWS if isinstance(source, FrameSource) else ())
        )
    column_bounds = checked_bounds(bounds, source.layout)
    for _, method in chosen:
        source.check(method._request(seed))

    def blocks_of(method: Method) -> tuple[pd.Index | None, list[Fields]]:
        return interval_blocks(source, method, level, sides, skipna, seed)

    student = choose_method("t").method
    keys, yardsticks = blocks_of(student)
    check_table_size(len(yardsticks[0]["n"]), len(yardsticks) * len(chosen))
    by_method = [yardsticks if method is student else blocks_of(method)[1] for _, method in chosen]
    apply_bounds([yardsticks, *by_method], column_bounds)
    blocks: list[Fields] = []
    for column, yardstick in enumerate(yardsticks):
        for own in by_method:
            block = dict(own[column])
            block["width_ratio"] = _width(block, alternative) / _width(yardstick, alternative)
            block["status"] = block.pop("status")
            blocks.append(block)
    labels = [label for label, _ in chosen]
    attrs = {"method": labels, "confidence_level": level, "seed": seed}
    return build_table(source.layout, keys, blocks, attrs, [pd.Index(labels, name="method")])


def _width(block: Fields, alternative: str) -> Floats:
    low = block["mean" if alternative == "less" else "low"]
    width: Floats = block["mean" if alternative == "greater" else "high"] - low
    return width
