"""A progress bar for long work, shown only where someone is watching."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

QUIET_SECONDS = 1.0
_bar_is_open: ContextVar[bool] = ContextVar("bar_is_open", default=False)


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int], object]]:
    """Give a function to call with each amount of work done. The outermost bar wins."""
    in_terminal = sys.stderr is not None and sys.stderr.isatty()
    if _bar_is_open.get() or not (in_terminal or "ipykernel" in sys.modules):
        yield lambda amount: None
        return
    # The text bar works in notebooks too, and needs no widget extension.
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    token = _bar_is_open.set(True)
    try:
        with tqdm(
            desc=label, total=total, delay=QUIET_SECONDS, leave=False, bar_format=layout
        ) as bar:
            yield bar.update
    finally:
        _bar_is_open.reset(token)
