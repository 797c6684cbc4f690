"""The one function that R calls, through reticulate or rpy2: bytes in, bytes out.

Installed copies of the R package import it by this path.
"""

import warnings
from collections.abc import Callable
from typing import Any

import pandas_randci as rc
from r_bridge._transport import calls, methods, regions, showing
from r_bridge._transport.wire import decode, encode
from r_bridge._transport.wording import as_parts, as_text, text_of

# The forms of request that are served; randci/R/python.R sends the last. The second added fields
# that an older Python side would pass over in silence, such as the weights. The third takes errors
# and warnings as parts, where the earlier ones take text. The fourth added metrics.
_PROTOCOLS: dict[int, Callable[[str], Any]] = {1: as_text, 2: as_text, 3: as_parts, 4: as_parts}

_HANDLERS: dict[str, Callable[[dict[str, Any]], Any]] = {
    "interval": calls.table_call(rc.interval),
    "test": calls.table_call(rc.test),
    "difference": calls.table_call(rc.difference),
    "lift": calls.table_call(rc.lift),
    "experiment": calls.table_call(rc.experiment),
    "power": calls.table_call(rc.power),
    "compare": calls.table_call(rc.compare),
    "coverage": calls.table_call(rc.coverage),
    "weights": calls.weights,
    "sizes": calls.sizes,
    "region": regions.region,
    "contains": regions.contains,
    "outline": regions.outline,
    "report": showing.report,
    "forest": showing.forest,
    "line": showing.line,
    "styles": showing.styles,
    "method": methods.describe_method,
    "draws": methods.draws,
    "distribution": methods.describe_distribution,
}


def serve(message: bytes | bytearray | memoryview) -> bytearray:
    """Answer one request. Errors and warnings travel in the reply, so R sees no traceback."""
    worded: Callable[[str], Any] = as_text
    try:
        request = decode(message)
        worded = _PROTOCOLS.get(request["protocol"].item(), as_text)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", rc.RandCIWarning)
            value = _answer(request)
        texts = [text_of(warning.message) for warning in caught]
        return encode({"value": value, "warnings": list(map(worded, texts))})
    except (TypeError, ValueError) as error:
        return encode({"error": worded(text_of(error))})
    except Exception as error:
        return encode({"error": f"Python stopped with {type(error).__name__}: {error}"})
    except KeyboardInterrupt:
        return encode({"interrupted": True})


def _answer(request: dict[str, Any]) -> Any:
    if request["protocol"].item() not in _PROTOCOLS or request["call"].item() not in _HANDLERS:
        raise ValueError(
            "The R package and its Python side are of different releases. Install both from the "
            "same one, and run randci_setup() again."
        )
    return _HANDLERS[request["call"].item()](request)
