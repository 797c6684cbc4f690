"""Calling R's side of the check, which is in the R scripts beside this file."""

from pathlib import Path
from typing import Any

from r_bridge._transport.embedded import call_r, r_function


def ask_r(function: str, *arguments: Any, script: str = "reference.R") -> Any:
    return call_r(r_function(Path(__file__).with_name(script), function), *arguments)
