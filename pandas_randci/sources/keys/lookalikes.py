"""Warnings of keys that differ, though the user likely means them to be one."""

import numbers
import re
import unicodedata
from collections import defaultdict

import pandas as pd

from pandas_randci.common.messages import Message, either, joined, listed
from pandas_randci.common.warnings import warn_later

# More keys than this are likely to be ids, in which case can matter. So it can in "m" and "M".
_MOST_KEYS = 1000
_LONGEST_CODE = 2
# 7, 7.0 and "007" are what readers make of one id.
_WHOLE_NUMBER = re.compile(r"^ *0*(\d+)(\.0)? *$")
_MERGE = either(
    "`column.str.normalize('NFKC').str.strip().str.lower()`, or its like outside pandas",
    "tolower(trimws(utf8::utf8_normalize(as.character(x), map_compat = TRUE)))",
)


def warn_of_lookalikes(groups: pd.Index | None) -> None:
    _warn_of_two_spellings(groups)
    warn_of_two_types(groups, "groups")


def _warn_of_two_spellings(keys: pd.Index | None) -> None:
    """Of groups such as "basic", "BASIC" and " basic"."""
    clashes = [
        spellings
        for level in _text_levels(keys, _MOST_KEYS)
        for word, spellings in _by_word(level).items()
        if len(spellings) > 1 and len(word) > _LONGEST_CODE
    ]
    if clashes:
        warn_later(
            Message(
                "Some keys differ only in case, outer spaces or Unicode form, and are separate "
                "groups: {examples}. To merge them, group by {merge}.",
                examples=joined("; ", [listed(spellings, 5) for spellings in clashes[:3]]),
                merge=_MERGE,
            )
        )


def _by_word(keys: pd.Index) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for key in keys.tolist():
        if isinstance(key, str):
            spellings[unicodedata.normalize("NFKC", key).strip().lower()].append(key)
    return spellings


def warn_of_two_types(keys: pd.Index | None, noun: str) -> None:
    """Of 1 beside "1", as when files are joined. `noun` is "groups" or "units"."""
    for level in _text_levels(keys):
        if level.dtype != object or not level.inferred_type.startswith("mixed"):
            continue
        known = {_as_id(key): key for key in level if isinstance(key, numbers.Real)}
        texts = [key for key in level if isinstance(key, str)]
        twins = [(known[_as_id(text)], text) for text in texts if _as_id(text) in known]
        if twins:
            # As text, since floats would run long ids together.
            fix = "column.astype('string')"
            if any(str(number) != text for number, text in twins):
                fix += rf".str.replace(r'{_WHOLE_NUMBER.pattern}', r'\1', regex=True)"
            warn_later(
                Message(
                    "A key mixes numbers and text, so {number!r} and {text!r} are two {noun}. To "
                    "merge them, use `{fix}`.",
                    number=twins[0][0],
                    text=twins[0][1],
                    noun=noun,
                    fix=fix,
                )
            )


def _as_id(key: object) -> str:
    return _WHOLE_NUMBER.sub(r"\1", str(key))


def _text_levels(keys: pd.Index | None, most: float = float("inf")) -> list[pd.Index]:
    """The distinct values in use, of each key that may hold text."""
    if keys is None:
        return []
    found = []
    for position, level in enumerate(getattr(keys, "levels", [keys])):
        if level.dtype.kind not in "OU" or len(level) > most:
            continue
        if isinstance(keys, pd.MultiIndex) and isinstance(level, pd.CategoricalIndex):
            level = keys.unique(position)  # The level may list categories that have no group.
        if isinstance(level, pd.CategoricalIndex):
            level = level.categories.take(level.codes[level.codes >= 0])
        found.append(level)
    return found
