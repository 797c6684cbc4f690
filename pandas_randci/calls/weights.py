"""`weights`: the random weights behind an interval."""

from typing import Any

import pandas as pd

from pandas_randci.calls.arguments import seed_for
from pandas_randci.common.checks import Seed
from pandas_randci.common.messages import Message
from pandas_randci.common.warnings import public_call
from pandas_randci.engine.plain_columns import row_weights
from pandas_randci.methods.base import Method
from pandas_randci.methods.registry import choose_method
from pandas_randci.sources.keys.hashes import hash_keys
from pandas_randci.sources.opening import open_one_column
from pandas_randci.sources.options import Options


@public_call
def weights(
    data: Any,
    column: Any = None,
    *,
    by: Any = None,
    method: str | Method = "signflip",
    rng: Seed = None,
) -> "pd.Series[float]":
    """The weights v = w − θ that `interval` gives one column's rows under the same seed.

    They depend on the seed, the method, the group's key, its count of usable rows and a row's
    place among them, and never on the values. The arguments are those of `interval`, but the data
    must be in memory.

    Returns
    -------
    Series
        Aligned with the rows; NaN on those not used. All 1 for the seed-free methods.

    Examples
    --------
    >>> v = rc.weights(pd.Series([2.0, 7.0, None, 1.0, 8.0, 2.0]), rng=1)
    >>> float(v.sum()), int(v.isna().sum())
    (3.0, 1)
    """
    label, chosen = choose_method(method)
    if chosen._needs_rows:
        raise ValueError(
            Message(
                "{method=} has no one set of weights. Choose a randomized method such as "
                "{'signflip'}.",
                method=label,
            )
        )
    seed = seed_for(rng, chosen)
    source = open_one_column(data, Options.of_columns("weights", column, by), "weights")
    groups, (values,) = source.rows.groups, source.values()
    drawn = row_weights(groups.codes, hash_keys(groups.keys), values, chosen._request(seed))
    result = pd.Series(drawn, index=source.index, name="weight")
    result.attrs = {"method": label, "confidence_level": None, "seed": seed}
    return result
