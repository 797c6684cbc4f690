"""One row of `crosscheck`'s table."""

import math
from typing import Literal, NamedTuple

Verdict = Literal["pass", "fail", "by_design", "r_failed", "no_result"]
Place = tuple[int, int]
"""The positions of a group and of a column."""


class Finding(NamedTuple):
    check: str
    method: str
    quantity: str
    against: str
    ours: float
    r: float = math.nan
    tolerance: float = math.nan
    verdict: Verdict = "no_result"
    note: str = ""
