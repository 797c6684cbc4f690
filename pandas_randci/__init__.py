"""Confidence intervals for means that hold their level on skewed data.

Importing the package adds ``.randci`` to pandas' DataFrame, Series and groupby objects, and to
Dask's frames. The names in ``__all__``, here and in `theory` and `plotting`, are the whole public
interface.
"""

from pandas_randci import accessor as accessor
from pandas_randci import plotting, theory
from pandas_randci._compare import compare
from pandas_randci._coverage import coverage
from pandas_randci._errorbar import errorbar
from pandas_randci._inference import difference, test
from pandas_randci._interval import interval, weights
from pandas_randci._notes import RandCIWarning
from pandas_randci._region import region
from pandas_randci._region_results import Region, Regions
from pandas_randci.methods.bootstrap import Bootstrap
from pandas_randci.methods.iid import IIDWeights
from pandas_randci.methods.multinomial import Multinomial
from pandas_randci.methods.signflip import SignFlip

__version__ = "0.1.0"

__all__ = [
    "Bootstrap",
    "IIDWeights",
    "Multinomial",
    "RandCIWarning",
    "Region",
    "Regions",
    "SignFlip",
    "compare",
    "coverage",
    "difference",
    "errorbar",
    "interval",
    "plotting",
    "region",
    "test",
    "theory",
    "weights",
]
