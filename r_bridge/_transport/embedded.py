"""The R that rpy2 embeds in this process. All use of rpy2 is here.

Only the low-level interface is used, so the user's conversion rules cannot change a value.
"""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from r_bridge._transport.wire import decode, encode


@functools.cache
def _interface() -> Any:
    library_path = os.environ.get("LD_LIBRARY_PATH")
    try:
        # Importing robjects starts R the way that %%R cells expect.
        import rpy2.robjects
    except Exception as error:
        raise ImportError(_why_no_r(error)) from error
    finally:
        # rpy2 puts R's folders here. That does nothing for this process, and makes a child Python
        # load the system's libpython in place of its own.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if library_path is not None:
            os.environ["LD_LIBRARY_PATH"] = library_path
    return rpy2.rinterface


def _why_no_r(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError):
        cause = "rpy2 is not installed. Install R, and then rpy2"
    elif "symbol" in str(error):
        cause = f"This rpy2 does not suit this R ({error}). Install the one that does"
    else:
        cause = f"rpy2 could not start R ({error}). Put R on the PATH or set R_HOME, and get rpy2"
    return (
        f"{cause}: `python -m pip install 'rpy2<3.6'` for R before 4.5, and "
        "`python -m pip install --upgrade rpy2` for a later R."
    )


def r_text(text: str) -> Any:
    return _interface().StrSexpVector([text])


@functools.cache
def r_function(script: Path, name: str) -> Any:
    """A function of an R script."""
    base = _interface().baseenv
    home = base["new.env"](parent=base)
    base["sys.source"](r_text(str(script)), home)
    return home[name]


def as_r_function(function: Callable[[memoryview], bytearray]) -> Any:
    """An R function from a raw vector to a raw vector."""

    def call(raw: Any) -> Any:
        return _to_raw(function(_from_raw(raw)))

    return _interface().rternalize(call)


def call_r(function: Any, *arguments: Any) -> Any:
    """Call an R function with plain values, and get plain values back."""
    interface = _interface()
    base = interface.baseenv
    value = base["do.call"](function, base["unserialize"](_to_raw(encode(list(arguments)))))
    reply = base["serialize"](value, interface.NULL, xdr=False, version=2)
    return decode(_from_raw(reply))


def _to_raw(message: bytearray) -> Any:
    return _interface().ByteSexpVector.from_memoryview(memoryview(message))


def _from_raw(raw: Any) -> memoryview:
    """A view of R's own memory. rpy2 has none for raw vectors, and copies them byte by byte."""
    from rpy2.rinterface_lib import openrlib

    return memoryview(openrlib.ffi.buffer(openrlib.RAW(raw.__sexp__._cdata), len(raw)))
