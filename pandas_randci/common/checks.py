"""Checks of single arguments, each with an error that names the argument and the fix."""

import difflib
import math
import numbers
import secrets
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

Seed: TypeAlias = int | np.integer | np.random.Generator | None

# R holds whole numbers exactly up to here.
_FRESH_SEED_BITS = 53
MAX_TABLE_ROWS = 50_000_000


class UnknownLabelError(KeyError, ValueError):
    """pandas users expect a KeyError here, and SciPy users a ValueError."""

    def __str__(self) -> str:
        return str(self.args[0])


def suggest(given: object, choices: Iterable[object]) -> str:
    """Point to the choice nearest to a misspelt one, and list the first few."""
    choices = list(choices)
    by_text = {str(choice).casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(given).casefold(), by_text, n=1, cutoff=0.5)
    hint = f"Did you mean {by_text[nearest[0]]!r}? " if nearest else ""
    listed = ", ".join(map(repr, choices[:15])) + (", ..." if len(choices) > 15 else "")
    return f"{hint}The choices are: {listed or 'none'}."


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name}={value!r} is not known. {suggest(value, choices)}")
    return value


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value!r}.")
    return float(value)


def check_count(name: str, value: object, least: int, most: int) -> int:
    number = check_number(name, value)
    if not number.is_integer() or number < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if number > most:
        raise ValueError(f"{name}={int(number):,} is past the limit of {most:,}. Ask for fewer.")
    return int(number)


def check_level(value: object) -> float:
    level = check_number("confidence_level", value)
    if not 0 < level < 1:
        meant = level / 100 if 1 < level < 100 else 0.95
        raise ValueError(
            f"confidence_level must lie between 0 and 1, not {value!r}. Did you mean {meant:g}?"
        )
    return level


def check_table_size(groups: int, rows_per_group: int) -> None:
    if groups * rows_per_group > MAX_TABLE_ROWS:
        raise ValueError(
            f"{groups:,} groups × {rows_per_group:,} columns is past the limit of "
            f"{MAX_TABLE_ROWS:,} result rows. Ask for fewer columns or groups at a time, and "
            "group categorical keys with observed=True."
        )


def choose_seed(rng: object) -> int:
    """The integer that stands for `rng`, and that replays the result."""
    if rng is None:
        return secrets.randbits(_FRESH_SEED_BITS)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**_FRESH_SEED_BITS))
    if isinstance(rng, bool) or not isinstance(rng, int | np.integer):
        raise TypeError(f"rng must be an int, a numpy.random.Generator or None, not {rng!r}.")
    if rng < 0:
        raise ValueError(f"rng must not be negative, got {rng}. Use a seed such as {-int(rng)}.")
    return int(rng)
