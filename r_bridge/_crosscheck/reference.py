"""Calling R's side of the check, which is in reference.R."""

from pathlib import Path
from typing import Any

from r_bridge._transport.embedded import call_r, r_function


def ask_r(function: str, *arguments: Any) -> Any:
    return call_r(r_function(Path(__file__).with_suffix(".R"), function), *arguments)
