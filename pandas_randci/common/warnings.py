"""Warnings wait for the end of a call, so that it gives at most one of each kind."""

import contextlib
import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

import numpy as np

from pandas_randci.common.checks import unknown_keyword
from pandas_randci.common.messages import Message, parts_of

P = ParamSpec("P")
R = TypeVar("R")

_PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep
_pending: ContextVar[dict[str, int]] = ContextVar("pending_warnings")


class RandCIWarning(UserWarning):
    """A result that needs a second look, such as a group too small for an interval."""


def warn_later(message: str, count: int | None = None) -> None:
    """Counts of one `Message` add up and fill its ``{count}``. A count of 0 gives no warning."""
    if count != 0:
        pending = _pending.get()
        pending[message] = pending.get(message, 0) + (count or 0)


@contextlib.contextmanager
def unwarned() -> Iterator[None]:
    """Drop the warnings that are queued inside."""
    token = _pending.set({})
    try:
        yield
    finally:
        _pending.reset(token)


def public_call(function: Callable[P, R]) -> Callable[P, R]:
    """Raise the queued warnings at the caller's line when `function` returns."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        if unknown := [keyword for keyword in kwargs if keyword not in known]:
            raise unknown_keyword(function.__name__, unknown[0], known)
        pending: dict[str, int] = {}
        token = _pending.set(pending)
        try:
            # Formulas run over bad groups too; their status then replaces the numbers.
            with np.errstate(all="ignore"):
                result = function(*args, **kwargs)
        finally:
            _pending.reset(token)
        for message, count in pending.items():
            text = Message.of(parts_of(message)).counted(count)
            warnings.warn(RandCIWarning(text), stacklevel=_levels_to_caller())
        return result

    return call


def _levels_to_caller() -> int:
    frame, levels = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, levels = frame.f_back, levels + 1
    return levels
