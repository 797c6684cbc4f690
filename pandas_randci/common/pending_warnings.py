"""Warnings that wait for the end of a call, so that it gives at most one of each kind."""

from contextvars import ContextVar

pending_warnings: ContextVar[dict[str, int]] = ContextVar("pending_warnings")


def warn_later(message: str, count: int | None = None) -> None:
    """Counts of one message add up and fill its ``{count}``. A count of 0 gives no warning."""
    if count != 0:
        pending = pending_warnings.get()
        pending[message] = pending.get(message, 0) + (count or 0)
