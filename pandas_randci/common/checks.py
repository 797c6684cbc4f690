"""Checks of single arguments, each with an error that names the argument and the fix."""

import difflib
import math
import numbers
import secrets
from collections.abc import Collection, Iterable
from typing import TypeAlias

import numpy as np

from pandas_randci.common.messages import Message, either, listed, setting

Seed: TypeAlias = int | np.integer | np.random.Generator | None

# R holds whole numbers exactly up to here.
_FRESH_SEED_BITS = 53
MAX_TABLE_ROWS = 50_000_000
# Any lower, and "one-sided" would pass for a misspelt "two-sided".
_LEAST_LIKENESS = 0.8
# What other libraries call our options.
_OTHER_NAMES = {
    "rng": ("seed", "random_state", "random_seed"),
    "confidence_level": ("alpha", "level", "conf_level", "confidence", "conf", "ci"),
    "by": ("group", "groups", "groupby", "group_by", "hue"),
    "reference": ("control", "baseline", "ref", "ref_group"),
    "popmean": ("mu", "value"),
    "skipna": ("nan_policy", "na_rm"),
    "weights": ("sample_weight", "aweights"),
    "counts": ("freq_weights", "fweights"),
    "per": ("denominator", "denom"),
    "alternative": ("tail", "side"),
}


class UnknownLabelError(KeyError, ValueError):
    """pandas users expect a KeyError here, and SciPy users a ValueError."""

    def __str__(self) -> str:
        return str(self.args[0])


def suggest(given: object, choices: Iterable[object]) -> Message:
    """Point to the choice that a misspelt one stands for, if any, and list the first few."""
    choices = list(choices)
    meant = _meant(given, choices)
    hint = Message("Did you mean {meant!r}? ", meant=meant[0]) if meant else ""
    return hint + Message("The choices are: {choices}.", choices=listed(choices) or "none")


def _meant(given: object, choices: Iterable[object]) -> list[object]:
    """One choice or none: a wrong guess is worse than no guess."""
    by_text = {str(choice).casefold(): choice for choice in choices}
    text = str(given).casefold()
    if text in by_text:
        return [by_text[text]]
    if not isinstance(given, str):
        return []
    words = [word for word, choice in by_text.items() if isinstance(choice, str)]
    stem = text[: max(3, len(text) - 1)]
    for found in (
        difflib.get_close_matches(text, words, n=1, cutoff=_LEAST_LIKENESS),
        [word for word in words if word.startswith(stem)],
        [word for word in words if sorted(word) == sorted(text)],
    ):
        if len(found) == 1:
            return [by_text[found[0]]]
    return []


def unknown_keyword(function: str, keyword: str, known: Collection[str]) -> TypeError:
    ours = [name for name in known if keyword in _OTHER_NAMES.get(name, ())]
    if ours and keyword == "alpha":
        fix = "Use confidence_level=, which is 1 - alpha."
    elif keyword in ("per", "covariate") and function == "power":
        fix = f"Give it to a metric, as in rc.Metric('revenue', {keyword}='other column')."
    elif ours := ours or list(map(str, _meant(keyword, known))):
        fix = f"Use {ours[0]}=."
    elif keyword in ("n_resamples", "n_boot") and "method" in known:
        fix = "Only a bootstrap resamples: use method=rc.Bootstrap('bca', n_resamples=9999)."
    else:
        fix = f"Its arguments are: {', '.join(known)}."
    return TypeError(f"{function}() got an unexpected keyword argument {keyword!r}. {fix}")


def must(name: str, wanted: str, value: object) -> Message:
    """The common form of a refusal: "skipna must be True or False, not 1."."""
    return Message("{name!a} must {wanted}, not {value!r}.", name=name, wanted=wanted, value=value)


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise ValueError(setting(name, value) + " is not known. " + suggest(value, choices))
    return value


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(must(name, Message("be {True} or {False}"), value))
    return bool(value)


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(must(name, "be a number", value))
    if not math.isfinite(value):
        raise ValueError(must(name, "be finite", value))
    return float(value)


def check_count(name: str, value: object, least: int, most: int) -> int:
    number = check_number(name, value)
    if not number.is_integer() or number < least:
        raise ValueError(must(name, f"be a whole number of at least {least}", value))
    if number > most:
        raise ValueError(
            setting(name, int(number)) + f" is past the limit of {most:,}. Ask for fewer."
        )
    return int(number)


def check_level(value: object) -> float:
    level = check_number("confidence_level", value)
    if not 0 < level < 1:
        meant = level / 100 if 50 <= level < 100 else 0.95
        raise ValueError(
            must("confidence_level", "lie between 0 and 1", value) + f" Did you mean {meant:g}?"
        )
    return level


def check_table_size(groups: int, rows_per_group: int) -> None:
    if groups * rows_per_group > MAX_TABLE_ROWS:
        raise ValueError(
            f"{groups:,} groups × {rows_per_group:,} columns is past the limit of "
            f"{MAX_TABLE_ROWS:,} result rows. Ask for fewer columns or groups at a time"
            + either(", and group categorical keys with observed=True.", ".")
        )


def choose_seed(rng: object) -> int:
    """The integer that stands for `rng`, and that replays the result."""
    if rng is None:
        return secrets.randbits(_FRESH_SEED_BITS)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**_FRESH_SEED_BITS))
    if isinstance(rng, bool) or not isinstance(rng, int | np.integer):
        raise TypeError(must("rng", "be an int, a numpy.random.Generator or None", rng))
    if rng < 0:
        raise ValueError(f"rng must not be negative, got {rng}. Use a seed such as {-int(rng)}.")
    return int(rng)
