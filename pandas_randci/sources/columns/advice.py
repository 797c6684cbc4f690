"""Advice for columns that are not numbers, above all for numbers left as text.

The advice for text is code fitted to what the column holds. It never uses ``errors='coerce'``,
so an entry that it did not foresee stops the conversion, and is not dropped from the mean.
"""

import numbers
import re
import unicodedata
from collections import Counter
from typing import Any

import pandas as pd

from pandas_randci.common.messages import listed, plain

_SAMPLE_SIZE = 1000
_MOST_LISTED = 10
_MARK = r"(?:[$€£¥₹₩₽%]|[A-Z]{3}|R\$|kr\.?|zł)"
_SIGN = r"[-+−(]?"
_DIGITS = r"[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?"
_NUMBER_LIKE = re.compile(rf"\s*'?{_SIGN}\s*(?:{_MARK}\s*)?{_SIGN}{_DIGITS}(?:{_MARK}\s*)?[-)]?\s*")
_DOTTED_DATE = re.compile(r"\d{1,2}\.\d{1,2}\.\d{4}")
_DURATION = re.compile(r"(\d+ days?,? )?\d+:\d\d:\d\d(\.\d+)?")
_TWO_PART_DURATION = re.compile(r"\d+:\d\d")
# A number, without spaces, by its thousands separator. India groups by twos before the last three.
_WRITTEN = {
    ",": re.compile(r"-?(\d*|[1-9]\d{0,2}(,\d\d\d?)*,\d{3})(\.\d*)?([eE][-+]?\d+)?"),
    ".": re.compile(r"-?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}
# What is not a unit: the number itself with any spaces in it, and signs.
_NOT_A_UNIT = re.compile(rf"{_DIGITS}|[-+−()'\s]")
_MONEY = re.compile(_MARK.replace("%", ""))
_LABELLED = (
    "If a Stata or SPSS file gave labels for numbers, read it with convert_categoricals=False."
)

Replacements = dict[str, str]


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


def refusal(label: object, column: "pd.Series[Any]", is_text: bool) -> str:
    if may_hide_numbers(column.dtype, is_text):
        fix = advice(column)
    elif column.dtype.kind == "M":
        fix = "Subtract a start time to get timedeltas."
    elif column.dtype.kind == "c":
        fix = "Take its real and imaginary parts as two columns."
    elif pd.api.types.infer_dtype(column) == "time":
        fix = "If these are durations, use `pd.to_timedelta(column.astype('string'))`."
    else:
        fix = "If it holds numbers, convert it with .astype(float); if labels, pass it as by=."
    return f"Column {plain(label)!r} has dtype {column.dtype}, which has no mean. {fix}"


def advice(column: "pd.Series[Any]") -> str:
    """What keeps a text or categorical column from being numeric, and what to do about it."""
    if labels := _labels_among_numbers(column):
        return (
            f"It holds numbers, and labels such as {labels[0][:60]!r}. {_LABELLED} If the labels "
            f"mark missing values, use `column.cat.remove_categories({labels!r}).astype(float)`."
        )
    values = column.dropna().unique()
    if not any(isinstance(value, str) for value in values):
        return "If it holds numbers, convert it with .astype(float); if labels, pass it as by=."
    # .str would make NaN of the numbers among the texts, as a spreadsheet gives them.
    is_all_text = all(isinstance(value, str) for value in values)
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    code = "column" if is_all_text and not is_categorical else "column.astype('string')"
    told = _advice_on_texts([str(value) for value in values], code, is_all_text)
    if is_categorical and not looks_numeric(column):
        return f"{told} {_LABELLED}"
    # All data that is not pandas' reaches us as Arrow.
    if isinstance(column.dtype, pd.ArrowDtype) and "pd.to_numeric" in told:
        return f"{told} Outside pandas, take the same steps and cast to float."
    return told


def _advice_on_texts(texts: list[str], code: str, is_all_text: bool) -> str:
    # A spreadsheet's errors start with "#", and one of them has a digit.
    words = [text for text in texts if not re.search(r"\d", text) or text.startswith("#DIV")]
    words = [word for word in words if not re.fullmatch(r"[-+]?inf(inity)?", word, re.IGNORECASE)]
    entries = list(pd.Index(texts, dtype=object).difference(words, sort=False))
    if not entries:
        return (
            f"It holds text such as {words[0][:60]!r}. For the share of one answer, compare with "
            f"it, as in `column.dropna() == {words[0]!r}`. If it holds labels, pass it as by=."
        )
    if len(words) > _MOST_LISTED:
        return _cannot_convert(words[0])
    if words:
        code += f".mask(column.isin({words!r}))"
    sample = next((text for text in entries if not _is_plain_number(text)), (words or entries)[0])
    if any(character.isdigit() and not character.isascii() for character in "".join(entries)):
        code += ".str.normalize('NFKC')"
        entries = [unicodedata.normalize("NFKC", text) for text in entries]
    fix = _conversion(entries, code, is_all_text)
    if fix is None:
        return _cannot_convert(next((t for t in entries if not _looks_like_number(t)), sample))
    missing = f" That counts {listed(words)} as missing: first replace any that means a number."
    return f"It holds text such as {sample[:60]!r}. {fix}" + missing * bool(words)


def _cannot_convert(sample: str) -> str:
    return (
        f"It holds text such as {sample[:60]!r}, and no one rule makes numbers of it all. Write "
        "each entry as a plain number in one unit; or if it holds labels, pass it as by=."
    )


def _is_plain_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return text.isascii() and "_" not in text  # pandas is stricter than Python.


def _conversion(entries: list[str], code: str, is_all_text: bool) -> str | None:
    """The sentence that converts texts with digits, which `code` gives, if one rule fits all."""
    if all(_DURATION.fullmatch(text.strip()) for text in entries):
        return f"For durations, use `pd.to_timedelta({code})`."
    if all(_TWO_PART_DURATION.fullmatch(text) for text in entries):
        return (
            f"For minutes and seconds, use `pd.to_timedelta('0:' + {code})`; for hours and "
            f"minutes, `pd.to_timedelta({code} + ':00')`."
        )
    symbols = _symbols(entries)
    if symbols is None:
        return None
    for old, new in symbols.items():
        code += f".str.replace({old!r}, {new!r})"
        entries = [text.replace(old, new) for text in entries]
    if any(text.endswith("-") for text in entries):
        code += r".str.replace('(.*)-$', r'-\1', regex=True)"
        entries = [re.sub("(.*)-$", r"-\1", text) for text in entries]
    return _by_separators([text.lstrip("+") for text in entries], code, is_all_text)


def _symbols(entries: list[str]) -> Replacements | None:
    """What to replace so that digits, separators and signs remain. None if that would mislead."""
    units = {_NOT_A_UNIT.sub("", text) for text in entries}
    # A bare number beside "$5" is in dollars, but beside "5%", "5k" or "<5" it is another thing.
    if len(units) > 1 and (len(units - {""}) > 1 or not _MONEY.fullmatch(max(units))):
        return None
    # "1 2" may be a list of two numbers, and "5 (2)" a number with a note.
    if any(re.search(r"\d[\s'’]+(?!\d{3}(?!\d))\d|\d\s*\(", text) for text in entries):
        return None
    found = set("".join(entries))
    removed = [*units - {""}, *sorted(c for c in found if c.isspace() or c in "'’)")]
    return dict.fromkeys(removed, "") | {sign: "-" for sign in "−(" if sign in found}


def _by_separators(entries: list[str], code: str, is_all_text: bool) -> str | None:
    """Where both readings fit, as for "1,200", only the user knows which is meant."""
    has_comma, has_point = (any(mark in text for text in entries) for mark in ",.")
    finite = [text for text in entries if not text.lstrip("-").isalpha()]
    fits = {mark: all(map(form.fullmatch, finite)) for mark, form in _WRITTEN.items()}
    no_commas = code + ".str.replace(',', '')" * has_comma
    no_points = code + ".str.replace('.', '')" * has_point + ".str.replace(',', '.')" * has_comma
    # A float among the texts has a decimal point for certain.
    if not fits["."] or (has_point and not is_all_text) or not (has_comma or has_point):
        return f"Use `pd.to_numeric({no_commas})`." if fits[","] else None
    if not fits[","]:
        reader = ", or read the file with decimal=','" * (code == "column" and not has_point)
        return f"Use `pd.to_numeric({no_points})`{reader}."
    return (
        f"If 1,000.5 is how it writes numbers, use `pd.to_numeric({no_commas})`; if 1.000,5, "
        f"use `pd.to_numeric({no_points})`."
    )
