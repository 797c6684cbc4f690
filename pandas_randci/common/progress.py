"""A progress bar for long work, shown only where someone is watching."""

import sys
import threading
from collections import deque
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
            yield _from_any_thread(bar.update)
    finally:
        _bar_is_open.reset(token)


def _from_any_thread(update: Callable[[int], object]) -> Callable[[int], None]:
    """Let every thread report, but only this one draw.

    Ctrl-C during a redraw leaves tqdm's lock held, and a helper that wanted it would never end.
    """
    owner, amounts = threading.get_ident(), deque[int]()

    def report(amount: int) -> None:
        amounts.append(amount)
        if threading.get_ident() == owner:
            update(sum(amounts.popleft() for _ in range(len(amounts))))

    return report
