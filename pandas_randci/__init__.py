"""Confidence intervals for means that hold their level on skewed data.

Importing the package adds ``.randci`` to pandas' DataFrame, Series and groupby objects, and to
Dask's frames. The names in ``__all__``, here and in `theory` and `plotting`, are the whole public
interface.
"""

from pandas_randci import _old_paths as _old_paths
from pandas_randci import accessor as accessor
from pandas_randci import plotting, theory
from pandas_randci.calls.compare import compare
from pandas_randci.calls.coverage import coverage
from pandas_randci.calls.difference import difference
from pandas_randci.calls.errorbar import errorbar
from pandas_randci.calls.experiment import experiment
from pandas_randci.calls.interval import interval
from pandas_randci.calls.lift import lift
from pandas_randci.calls.power import power
from pandas_randci.calls.region import region
from pandas_randci.calls.test import test
from pandas_randci.calls.weights import weights
from pandas_randci.common.warnings import RandCIWarning
from pandas_randci.methods.bootstrap import Bootstrap
from pandas_randci.methods.iid import IIDWeights
from pandas_randci.methods.multinomial import Multinomial
from pandas_randci.methods.signflip import SignFlip
from pandas_randci.results.region_objects import Region, Regions
from pandas_randci.results.report import report
from pandas_randci.sources.metric import Metric

__version__ = "0.1.0"

__all__ = [
    "Bootstrap",
    "IIDWeights",
    "Metric",
    "Multinomial",
    "RandCIWarning",
    "Region",
    "Regions",
    "SignFlip",
    "compare",
    "coverage",
    "difference",
    "errorbar",
    "experiment",
    "interval",
    "lift",
    "plotting",
    "power",
    "region",
    "report",
    "test",
    "theory",
    "weights",
]

# A pickle names an object by its module, so this lets the files behind the names move.
for _name in set(__all__) - {"plotting", "theory"}:
    globals()[_name].__module__ = __name__
