"""The one function that R calls, through reticulate or rpy2: bytes in, bytes out."""

import warnings
from collections.abc import Callable
from typing import Any

import pandas_randci as rc
from r_bridge import _calls, _methods, _regions
from r_bridge._wire import decode, encode
from r_bridge._wording import in_r_terms

# Goes up, here and in randci/R/python.R, whenever a request or a reply changes its form.
_PROTOCOL = 1

_HANDLERS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "interval": _calls.table_call(rc.interval),
    "test": _calls.table_call(rc.test),
    "difference": _calls.table_call(rc.difference),
    "compare": _calls.table_call(rc.compare),
    "coverage": _calls.table_call(rc.coverage),
    "weights": _calls.weights,
    "sizes": _calls.sizes,
    "region": _regions.region,
    "contains": _regions.contains,
    "outline": _regions.outline,
    "method": _methods.describe_method,
    "distribution": _methods.describe_distribution,
}


def serve(message: bytes | bytearray | memoryview) -> bytearray:
    """Answer one request. Errors and warnings travel in the reply, so R sees no traceback."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", rc.RandCIWarning)
            value = _answer(decode(message))
        return encode({"value": value, "warnings": [in_r_terms(str(w.message)) for w in caught]})
    except (TypeError, ValueError) as error:
        return encode({"error": in_r_terms(str(error))})
    except Exception as error:
        return encode({"error": f"Python stopped with {type(error).__name__}: {error}"})
    except KeyboardInterrupt:
        return encode({"interrupted": True})


def _answer(request: dict[str, Any]) -> Any:
    if request["protocol"].item() != _PROTOCOL:
        raise ValueError(
            "The R package and its Python side are of different releases. Install both from the "
            "same one, and run randci_setup() again."
        )
    return _HANDLERS[request["call"].item()](request)
