"""pandas-randci for R, and its results checked against R's.

`expose` and `crosscheck` are the whole public interface, and need R and rpy2. The folder
``randci`` beside this file is the R package.
"""

from r_bridge._crosscheck.table import crosscheck
from r_bridge._expose import expose

__all__ = ["crosscheck", "expose"]
