"""`expose`: the R package's functions in the embedded R."""

import functools
from pathlib import Path
from typing import Any

from r_bridge._serve import serve
from r_bridge._transport.embedded import as_r_function, r_function, r_text


def expose() -> None:
    """Attach the R package ``randci`` to the R that rpy2 runs in this process.

    ``%%R`` cells and rpy2 scripts can then call ``randci_interval`` and the rest. The functions
    are read from the R package's source and call this Python. Nothing is installed, reticulate is
    not needed, and a second call does no harm. R needs the packages rlang, tidyselect and vctrs.

    Raises
    ------
    ImportError
        If R or rpy2 is missing, or they do not suit each other. The message gives the fix.
    """
    folder = Path(__file__).parent
    attach = r_function(folder / "_transport" / "attach.R", "attach_source")
    attach(r_text(str(folder / "randci")), _exchange())


@functools.cache  # R does not keep the Python function alive, so the cache must.
def _exchange() -> Any:
    return as_r_function(serve)
