"""Advice for columns that are not numbers, above all for numbers left as text."""

import numbers
import re
import unicodedata
from collections import Counter
from typing import Any

import pandas as pd

_SAMPLE_SIZE = 1000
_MARK = r"(?:[$€£¥₹₩₽%]|[A-Z]{3}|R\$|kr\.?|zł)"
_SIGN = r"[-+−(]?"
_DIGITS = r"[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?"
_NUMBER_LIKE = re.compile(rf"\s*'?{_SIGN}\s*(?:{_MARK}\s*)?{_SIGN}{_DIGITS}(?:{_MARK}\s*)?[-)]?\s*")
_ODD_NEGATIVE = re.compile(r"[−(]|\d\D*-\s*$")
_DOTTED_DATE = re.compile(r"\d{1,2}\.\d{1,2}\.\d{4}")


def _looks_like_number(text: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(text)) and not _DOTTED_DATE.fullmatch(text)


def may_hide_numbers(dtype: Any, is_text: bool) -> bool:
    return is_text or isinstance(dtype, pd.CategoricalDtype)


def _labels_among_numbers(column: "pd.Series[Any]") -> list[str]:
    """As Stata and SPSS files give a numeric column in which some values have a label."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return []
    labels = [label for label in column.cat.categories if isinstance(label, str)]
    has_numbers = any(isinstance(label, numbers.Real) for label in column.cat.categories)
    return labels if has_numbers else []


def looks_numeric(column: "pd.Series[Any]") -> bool:
    """Whether half of a spread-out sample reads as numbers, by rows or by distinct values."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = column.cat.categories
        if len(categories) and (categories.dtype.kind in "iuf" or _labels_among_numbers(column)):
            return True
    sample = column.iloc[:: max(1, len(column) // _SAMPLE_SIZE)].dropna()
    if sample.empty:
        sample = column.dropna().iloc[:_SAMPLE_SIZE]
    counts = Counter(map(str, sample))
    numeric = [count for text, count in counts.items() if _looks_like_number(text)]
    return bool(numeric) and (2 * sum(numeric) >= len(sample) or 2 * len(numeric) >= len(counts))


def _is_plain_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return text.isascii() and "_" not in text  # pandas is stricter than Python.


def advice(column: "pd.Series[Any]") -> str:
    """A value that keeps the column from being numeric, and what to do about it."""
    # All data that is not pandas' reaches us as Arrow.
    is_foreign = isinstance(column.dtype, pd.ArrowDtype)
    return _in_pandas(column) + " Outside pandas, convert with a cast to float." * is_foreign


def _in_pandas(column: "pd.Series[Any]") -> str:
    if labels := _labels_among_numbers(column):
        return (
            f"It holds numbers, some with a label such as {labels[0][:60]!r}. To keep those "
            "numbers, read the file with convert_categoricals=False; to count them as missing, "
            "use pd.to_numeric(column.astype(object), errors='coerce')."
        )
    values = column.dropna().unique()
    texts = [value for value in values if isinstance(value, str)]
    if not texts:
        return "Convert it with .astype(float)."
    sample = next((text for text in texts if not _is_plain_number(text)), None)
    if sample is None:
        return f"It holds numbers as text, such as {texts[0]!r}. Convert it with pd.to_numeric."
    negatives = (text for text in texts if _ODD_NEGATIVE.search(text) and _looks_like_number(text))
    if (negative := next(negatives, None)) is not None:
        sample = negative
        fix = (
            "Removing such symbols would lose the sign: write it as a leading '-' with "
            ".str.replace, remove any others, then use pd.to_numeric."
        )
    elif _is_plain_number(unicodedata.normalize("NFKC", sample)):
        fix = "Make its digits plain with .str.normalize('NFKC'), then use pd.to_numeric."
    elif not any(_is_plain_number(text) or _looks_like_number(text) for text in map(str, values)):
        fix = (
            "For the share of one answer, compare with it, as in column.dropna() == 'yes'. "
            "If it holds labels, pass it as by=."
        )
    elif not _looks_like_number(sample):
        fix = (
            "If that marks a missing value, pass it to the reader in na_values=, or use "
            "pd.to_numeric(..., errors='coerce')."
        )
    elif re.fullmatch(r"[-+\d.,\s]+", sample):
        fix = "Tell the reader the separators, as in decimal=',' or thousands=','."
    else:
        fix = "Remove the symbols with .str.replace, then use pd.to_numeric."
    return f"It holds text such as {sample[:60]!r}. {fix}"


def refusal(label: object, column: "pd.Series[Any]", is_text: bool) -> str:
    if is_text or (may_hide_numbers(column.dtype, is_text) and looks_numeric(column)):
        fix = advice(column)
    elif column.dtype.kind == "M":
        fix = "Subtract a start time to get timedeltas."
    elif column.dtype.kind == "c":
        fix = "Take its real and imaginary parts as two columns."
    else:
        fix = "If it holds numbers, convert it with .astype(float); if labels, pass it as by=."
    return f"Column {label!r} has dtype {column.dtype}, which has no mean. {fix}"
