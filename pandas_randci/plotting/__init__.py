"""Plots of the package's results. Each takes ``ax=`` and returns it.

Matplotlib is an extra, and loads when the first plot is drawn.
"""

from pandas_randci.plotting._coverage import coverage
from pandas_randci.plotting._forest import forest
from pandas_randci.plotting._line import line
from pandas_randci.plotting._region import region
from pandas_randci.plotting._skewness import skewness
from pandas_randci.plotting._tradeoff import tradeoff
from pandas_randci.results.region_objects import Region as _Region

_Region._draw = region

__all__ = ["coverage", "forest", "line", "region", "skewness", "tradeoff"]
