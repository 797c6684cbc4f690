"""The private modules that pickles of release aeb7154 name, and that have since moved.

A class that such a pickle names needs a line here when it moves. Later pickles name public paths.
"""

import sys

from pandas_randci.calls import errorbar
from pandas_randci.methods import ends, weight_moments
from pandas_randci.results import region_objects
from pandas_randci.sources.columns import choosing

sys.modules["pandas_randci._errorbar"] = errorbar
sys.modules["pandas_randci._region_results"] = region_objects
sys.modules["pandas_randci.methods.moments"] = weight_moments
sys.modules["pandas_randci.methods.status"] = ends
sys.modules["pandas_randci.sources.base"] = choosing
