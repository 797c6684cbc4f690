"""Errors and warnings as the parts from which randci/R/wording.R makes R's own text."""

import datetime
import math
from collections.abc import Collection, Iterator
from typing import Any

import pandas as pd

from pandas_randci.common.messages import Message, Part, parts_of, plain


def text_of(condition: BaseException | str) -> str:
    """`str` would lose the parts."""
    first = next(iter(getattr(condition, "args", ())), None)
    return first if isinstance(first, Message) else str(condition)


def as_parts(text: str) -> list[dict[str, Any]]:
    return [part._asdict() | {"value": _for_r(plain(part.value))} for part in _parts_for_r(text)]


def as_text(text: str) -> str:
    """For an R package that takes no parts: R's advice, in Python's syntax."""
    return str(Message.of(_parts_for_r(text)))


def noting_seconds(text: str, durations: Collection[str]) -> Message:
    """The core gets a difftime as plain seconds, so it cannot name their unit itself."""
    parts = list(parts_of(text))
    if any(isinstance(part.value, float) for part in parts):
        for position, part in reversed(list(enumerate(parts))):
            if part.kind == "value" and isinstance(part.value, str) and part.value in durations:
                parts.insert(position + 1, Part("text", " (in seconds)"))
    return Message.of(parts)


def _parts_for_r(text: str) -> Iterator[Part]:
    for part in parts_of(text):
        if part.kind == "either":
            yield from _parts_for_r(part.value)
        else:
            yield part


def _for_r(value: Any) -> Any:
    """What R has no type for goes as the code that shows it."""
    if isinstance(value, list | tuple):
        return [_for_r(item) for item in value]
    if value is None or isinstance(value, str | bool):
        return value
    if value is pd.NA or value is pd.NaT:
        return math.nan
    if isinstance(value, datetime.date | datetime.timedelta):
        return str(value).removesuffix(" 00:00:00")  # R's dates come as their midnights.
    if isinstance(value, float) or (isinstance(value, int) and abs(value) <= 2**53):
        return float(value)
    return {"code": "..." if value is ... else repr(value)}
